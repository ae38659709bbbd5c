#include "child/capture.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "child/descendants.h"
#include "child/exit_status.h"
#include "child/launch.h"
#include "common/helper.h"
#include "os/kernel.h"
#include "os/wait.h"

enum {
    /* A process that is stuck in a driver does not die of SIGKILL, and must not block us. */
    KILL_PATIENCE_MS = 1000,
    KILL_INTERVAL_MS = 10,
};

enum { WATCH_OUTPUT, WATCH_ERRORS, WATCH_SIGNALS, WATCHES };

/* In memory that the monitor shares with us. */
struct shared {
    struct capture capture; /* first, so that capture_free() finds the mapping */
    int error;              /* an errno if the monitor failed, and 0 once it has finished */
};

static _Noreturn void become_program(const struct capture_program *program, int output, int errors)
{
    sigset_t none;

    /* A group of its own, so that `kill 0` in a script does not reach the monitor. */
    setpgid(0, 0);
    dup2(output, STDOUT_FILENO);
    dup2(errors, STDERR_FILENO);
    for (uint32_t i = 0; i < program->environment.count; i++)
        putenv(program->environment.text[i]);
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    launch_exec((char *const *)program->argv);

    int error = errno;

    dprintf(STDERR_FILENO, "%s\n", strerror(error));
    _exit(exit_status_of_exec(error));
}

/* Leaves this process with /dev/null as its three standard descriptors, and no others. */
static int drop_descriptors(void)
{
    int null = open("/dev/null", O_RDWR);

    if (null < 0)
        return -errno;
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        dup2(null, fd);
    if (syscall(SYS_close_range, STDERR_FILENO + 1, ~0U, 0) == 0)
        return 0;
    for (int fd = STDERR_FILENO + 1; fd < FD_SETSIZE; fd++)
        close(fd);
    return 0;
}

/* Reads from a pipe once. Returns false if it had nothing, and stops watching it at its end. */
static bool collect(struct pollfd *watch, struct captured_stream *stream)
{
    char excess[BUFSIZ];
    size_t room = CAPTURE_MAX - stream->length;
    ssize_t length = room != 0 ? read(watch->fd, stream->text + stream->length, room)
                               : read(watch->fd, excess, sizeof(excess));

    if (length == 0)
        watch->fd = -1;
    if (length <= 0)
        return false;
    if (room != 0)
        stream->length += (size_t)length;
    else
        stream->truncated = true;
    return true;
}

/* Collects output until the program has ended, its time is up, or SIGTERM comes. */
static void watch_program(pid_t pid, struct pollfd watches[WATCHES], int64_t deadline,
                          struct capture *capture)
{
    struct signalfd_siginfo signal_info = {0};
    siginfo_t end = {0};

    /* WNOWAIT leaves a zombie, which keeps the ID of the process group from being reused. */
    while (waitid(P_PID, (id_t)pid, &end, WEXITED | WNOHANG | WNOWAIT) == 0 && end.si_pid == 0) {
        int64_t left = deadline - gn_clock_ms();

        if (left <= 0 || signal_info.ssi_signo == SIGTERM) {
            capture->timed_out = true;
            return;
        }
        poll(watches, WATCHES, (int)left);
        collect(&watches[WATCH_OUTPUT], &capture->output);
        collect(&watches[WATCH_ERRORS], &capture->errors);
        if (read(watches[WATCH_SIGNALS].fd, &signal_info, sizeof(signal_info)) < 0)
            signal_info.ssi_signo = 0;
    }
    capture->status = end.si_status + (end.si_code == CLD_EXITED ? 0 : STATUS_SIGNALLED);
}

static void kill_descendants(void)
{
    struct descendants found = descendants_find(getpid());

    for (size_t i = 0; i < found.count; i++)
        descendant_signal(&found.list[i], SIGKILL);
    free(found.list);
}

/* Kills the program's process group, and then the descendants that have left the group. */
static void kill_all(pid_t group)
{
    const struct timespec interval = {.tv_nsec = KILL_INTERVAL_MS * 1000000L};
    int64_t deadline = gn_clock_ms() + KILL_PATIENCE_MS;
    sigset_t child_ended;

    sigemptyset(&child_ended);
    sigaddset(&child_ended, SIGCHLD);
    kill(-group, SIGKILL);
    for (pid_t reaped; (reaped = waitpid(-1, NULL, WNOHANG)) >= 0 && gn_clock_ms() < deadline;) {
        if (reaped == 0) {
            kill_descendants();
            sigtimedwait(&child_ended, NULL, &interval);
        }
    }
}

/* Returns 0 or an errno. Our signals are blocked. */
static int monitor(const struct capture_program *program, struct capture *capture)
{
    int output[2];
    int errors[2];
    sigset_t wakers;

    sigemptyset(&wakers);
    sigaddset(&wakers, SIGCHLD);
    sigaddset(&wakers, SIGTERM);
    /* While SIGCHLD is ignored, the kernel discards the program's status. */
    signal(SIGCHLD, SIG_DFL);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    if (drop_descriptors() < 0 || pipe2(output, O_CLOEXEC) < 0 || pipe2(errors, O_CLOEXEC) < 0)
        return errno;

    int signals = signalfd(-1, &wakers, SFD_CLOEXEC | SFD_NONBLOCK);
    pid_t pid = signals < 0 ? -1 : fork();

    if (pid < 0)
        return errno;
    if (pid == 0)
        become_program(program, output[1], errors[1]);
    close(output[1]);
    close(errors[1]);
    fcntl(output[0], F_SETFL, O_NONBLOCK);
    fcntl(errors[0], F_SETFL, O_NONBLOCK);

    struct pollfd watches[WATCHES] = {
        [WATCH_OUTPUT] = {.fd = output[0], .events = POLLIN},
        [WATCH_ERRORS] = {.fd = errors[0], .events = POLLIN},
        [WATCH_SIGNALS] = {.fd = signals, .events = POLLIN},
    };

    watch_program(pid, watches, program->deadline, capture);
    kill_all(pid);
    while (!capture->output.truncated && collect(&watches[WATCH_OUTPUT], &capture->output))
        continue;
    collect(&watches[WATCH_ERRORS], &capture->errors);
    return 0;
}

static _Noreturn void become_monitor(const struct capture_program *program, pid_t parent,
                                     struct shared *shared)
{
    int64_t start = gn_clock_ms();
    sigset_t all;

    launch_fill_signals(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    helper_begin("check-monitor");
    /* Out of the job's process group, the monitor survives a SIGKILL for that whole group. */
    setsid();
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    /* The parent may have died before that call. It is 0 if it is in another PID namespace. */
    if (getppid() == parent || getppid() == 0)
        shared->error = monitor(program, &shared->capture);
    shared->capture.run_ms = gn_clock_ms() - start;
    _exit(0);
}

int capture_run(struct capture **out, const struct capture_program *program)
{
    struct shared *shared =
        mmap(NULL, sizeof(*shared), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    pid_t parent = getpid();

    if (shared == MAP_FAILED)
        return -errno;
    shared->error = EINTR; /* this stays if the monitor is killed */

    pid_t pid = fork();

    if (pid == 0)
        become_monitor(program, parent, shared);
    if (pid < 0)
        shared->error = errno;
    else
        helper_await(pid);

    int error = shared->error;

    if (error != 0) {
        capture_free(&shared->capture);
        return -error;
    }
    *out = &shared->capture;
    return 0;
}

const char *capture_strerror(int error)
{
    return error == -EINTR ? "the process that watched it was killed" : strerror(-error);
}

const char *capture_first_line(struct capture *capture)
{
    char *text = capture->errors.length != 0 ? capture->errors.text : capture->output.text;

    text += strspn(text, " \t\r\n");
    text[strcspn(text, "\r\n")] = '\0';
    return text;
}

void capture_free(struct capture *capture)
{
    if (capture != NULL)
        munmap(capture, sizeof(struct shared));
}
