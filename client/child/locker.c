#include "child/locker.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "child/launch.h"
#include "common/helper.h"
#include "os/file.h"
#include "os/process.h"
#include "os/self.h"

enum { POLL_MS = 100 }; /* how often to look at the command, if there is no pidfd */

bool job_lock_is_needed(void)
{
    struct self self;

    if (gn_self(&self) < 0 || self.pid_ns == 0 || self.pid_ns == INITIAL_PID_NS)
        return false;

    /*
     * After `unshare --pid` without --fork, our first child is PID 1, and must be the command.
     * Without /proc both calls give 0, and the job gets its lock.
     */
    return gn_self_namespace("pid_for_children") == gn_self_namespace("pid");
}

static void await_exit(pid_t pid)
{
    struct process command;
    int error = gn_process_identify(pid, &command);
    struct pollfd ended = {.fd = gn_process_open(pid), .events = POLLIN};

    while (error != -ESRCH && (error < 0 || !gn_process_has_exited(&command)))
        poll(&ended, 1, ended.fd >= 0 ? -1 : POLL_MS);
}

static _Noreturn void become_locker(int lock, int socket)
{
    pid_t command;

    setsid();
    helper_begin("job-locker");
    helper_close_inherited();
    /* If getname dies before it has told us, the command never runs. */
    if (recv(socket, &command, sizeof(command), 0) == sizeof(command))
        await_exit(command);
    gn_file_lock(lock, F_UNLCK, 0, 0);
    /* Stays for as long as getname does, so that our PID is not reused before locker_stop(). */
    recv(socket, &command, sizeof(command), 0);
    _exit(EXIT_SUCCESS);
}

int locker_start(struct locker *locker, int lock)
{
    int sockets[2];
    sigset_t all;
    sigset_t previous;

    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, sockets) < 0)
        return -errno;
    launch_fill_signals(&all);
    sigprocmask(SIG_SETMASK, &all, &previous);

    pid_t pid = fork();
    int error = pid < 0 ? -errno : 0;

    if (pid == 0) {
        close(sockets[0]);
        become_locker(lock, sockets[1]);
    }
    sigprocmask(SIG_SETMASK, &previous, NULL);
    close(sockets[1]);
    if (pid < 0)
        close(sockets[0]);
    else
        *locker = (struct locker){pid, sockets[0]};
    return error;
}

void locker_follow(const struct locker *locker, pid_t command)
{
    if (locker->pid != 0)
        send(locker->socket, &command, sizeof(command), MSG_NOSIGNAL);
}

void locker_stop(struct locker *locker)
{
    if (locker->pid == 0)
        return;
    /* If this fails, somebody has killed the locker, and its PID may be another's by now. */
    if (send(locker->socket, "", 1, MSG_NOSIGNAL) > 0) {
        kill(locker->pid, SIGKILL);
        waitpid(locker->pid, NULL, 0);
    }
    close(locker->socket);
    locker->pid = 0;
}
