#include "child/keeper.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "child/descendants.h"
#include "common/helper.h"
#include "os/file.h"

enum { REMINDER_MS = 1000, ANSWER_MS = 20 };
/* What waitpid() reports for a process that SIGKILL has ended. */
enum { STATUS_KILLED = SIGKILL };

/* What the keeper process works with. */
struct keeping {
    const struct launch *launch; /* of the command */
    const struct terminal *terminal;
    struct reaper *reaper;
    pid_t getname;
    int sockets[2]; /* getname's end, and the keeper's */
};

/*
 * Moves the keeper out of getname's process group, before the command runs.
 *
 * A new session is best. The kernel treats a process group as orphaned when no member has a
 * parent elsewhere in the session, and a keeper in the session would keep that from happening.
 * But a job on a terminal may make a process group of its own, which must not be orphaned or it
 * could not read the terminal. There the keeper changes only its group for now. A group's leader
 * could not call setsid() later, so it joins the group of a child that exits at once.
 */
static int leave_group(pid_t command, const void *context)
{
    const struct keeping *keeping = context;
    pid_t leader = keeping->terminal->fd >= 0 ? fork() : -1;

    if (leader == 0)
        _exit(0);
    if (leader < 0 || setpgid(leader, leader) < 0 || setpgid(0, leader) < 0)
        setsid();
    if (leader > 0)
        waitpid(leader, NULL, 0);
    keeping->reaper->command = command;
    return 0;
}

static int become_command(const void *context)
{
    const struct keeping *keeping = context;

    return keeping->launch->become(keeping->launch->context);
}

static void wake_getname(const struct keeping *keeping, int signal_number)
{
    if (getppid() == keeping->getname)
        kill(keeping->getname, signal_number);
}

/*
 * Listings show the keeper's PID, so people signal the keeper. Signals that getname or the job has
 * sent are not passed on.
 */
static void pass_on(const struct keeping *keeping, const struct signalfd_siginfo *info)
{
    if (info->ssi_signo == SIGCHLD)
        wake_getname(keeping, SIGCHLD);
    else if ((pid_t)info->ssi_pid != keeping->getname &&
             !descendants_all_signalled(info->ssi_code, info->ssi_int) &&
             !descendants_include((pid_t)info->ssi_pid))
        reaper_deliver(keeping->reaper, (struct delivery){.signal_number = (int)info->ssi_signo});
}

/* Answers getname. Closes the socket if getname has died. */
static void answer(struct reaper *reaper, int *socket)
{
    struct delivery delivery;

    if (recv(*socket, &delivery, sizeof(delivery), 0) != sizeof(delivery)) {
        gn_file_close(socket);
        return;
    }
    if (delivery.signal_number != 0)
        reaper_deliver(reaper, delivery);
    send(*socket, "", 1, MSG_NOSIGNAL);
}

static void keep(const struct keeping *keeping, int signals)
{
    struct reaper *reaper = keeping->reaper;
    struct pollfd request = {.fd = keeping->sockets[1], .events = POLLIN};

    while (reaper->phase != JOB_ENDED) {
        struct pollfd events[] = {request, {.fd = signals, .events = POLLIN}};
        struct signalfd_siginfo info;

        poll(events, 2, reaper_timeout(reaper));

        /* Read before reaping, or the SIGCHLD of a child that ends in between would be lost. */
        bool signalled = read(signals, &info, sizeof(info)) == sizeof(info);

        reaper_update(reaper);
        /* If its shell exits, a stopped job must become orphaned and so get SIGHUP. */
        if (reaper->stopped_by != 0 || reaper->phase != JOB_RUNNING)
            setsid();
        if (signalled)
            pass_on(keeping, &info);
        if (events[0].revents != 0 && reaper->phase != JOB_ENDED)
            answer(reaper, &request.fd);
    }
    /* getname's handle holds the names too, so it must not stay stopped now. */
    do {
        wake_getname(keeping, SIGCONT);
    } while (request.fd >= 0 && poll(&request, 1, REMINDER_MS) == 0);
}

/* The keeper's main function. If it cannot start the command, it leaves -errno for its PID. */
static int become_keeper(const void *context)
{
    const struct keeping *keeping = context;
    struct launch command = {.prepare = leave_group, .become = become_command, .context = keeping};
    sigset_t all;

    close(keeping->sockets[0]);
    helper_begin(KEEPER_TITLE);
    launch_fill_signals(&all);

    int signals = signalfd(-1, &all, SFD_CLOEXEC | SFD_NONBLOCK);
    pid_t pid = -ENOMEDIUM;

    if (signals < 0 || prctl(PR_SET_CHILD_SUBREAPER, 1) < 0)
        pid = -errno;
    else if (gn_procfs_ours())
        pid = launch_forked(&command);
    if (pid < 0) {
        keeping->reaper->command = pid;
        return EXIT_FAILURE;
    }
    helper_close_inherited();
    keep(keeping, signals);
    return EXIT_SUCCESS;
}

static int prepare_keeper(pid_t pid, const void *context)
{
    const struct keeping *keeping = context;

    return keeping->launch->prepare(pid, keeping->launch->context);
}

/* getname has children if a shell started some and then called exec. PID 1 adopts strangers. */
static bool may_have_other_children(void)
{
    siginfo_t info;

    return getpid() == 1 || waitid(P_ALL, 0, &info, WEXITED | WNOHANG | WNOWAIT) == 0;
}

int keeper_start(struct keeper *keeper, struct reaper **reaper, const struct launch *launch,
                 enum orphans orphans, const struct terminal *terminal)
{
    struct keeping keeping = {.launch = launch, .terminal = terminal, .getname = getpid()};

    keeping.reaper =
        mmap(NULL, sizeof(**reaper), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (keeping.reaper == MAP_FAILED ||
        socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, keeping.sockets) < 0)
        return -errno;
    *reaper = keeping.reaper;
    (*reaper)->orphans = orphans;
    /* This stands if the keeper is killed between reaping the command and noting its status. */
    (*reaper)->status = STATUS_KILLED;
    keeper->replaceable = !may_have_other_children() && prctl(PR_SET_CHILD_SUBREAPER, 1) == 0;
    keeper->socket = keeping.sockets[0];
    keeper->pid = launch_forked(
        &(struct launch){.prepare = prepare_keeper, .become = become_keeper, .context = &keeping});
    close(keeping.sockets[1]);
    if (keeper->pid < 0)
        return keeper->pid;

    /* The keeper answers once it has started the command. */
    int error = keeper_ask(keeper, *reaper, (struct delivery){0});

    return (*reaper)->command < 0 ? (*reaper)->command : error;
}

/* Returns false if the keeper has ended instead. */
static bool await_answer(const struct keeper *keeper)
{
    struct pollfd answer = {.fd = keeper->socket, .events = POLLIN};
    char done;

    while (poll(&answer, 1, ANSWER_MS) == 0)
        helper_keep_running(keeper->pid);
    return recv(keeper->socket, &done, 1, 0) > 0;
}

int keeper_ask(struct keeper *keeper, struct reaper *reaper, struct delivery delivery)
{
    int status = STATUS_KILLED;

    if (send(keeper->socket, &delivery, sizeof(delivery), MSG_NOSIGNAL) > 0 &&
        await_answer(keeper)) {
        while (!keeper->replaceable && waitpid(-1, NULL, WNOHANG) > 0)
            continue;
        return 0;
    }
    waitpid(keeper->pid, &status, 0);
    keeper->pid = 0;
    gn_file_close(&keeper->socket);
    /* If the command never started, the keeper's status stands for it. */
    if (reaper->command <= 0) {
        reaper->status = status;
        reaper->phase = JOB_ENDED;
    }
    return reaper->phase == JOB_ENDED || keeper->replaceable ? 0 : -ECHILD;
}
