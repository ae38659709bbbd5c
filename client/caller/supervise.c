#include "caller/supervise.h"

#include <signal.h>
#include <stdbool.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STATUS_SIGNALLED = 128 };

void supervise_raise(int signal_number)
{
    sigset_t one;

    sigemptyset(&one);
    sigaddset(&one, signal_number);
    signal(signal_number, SIG_DFL);
    raise(signal_number);
    sigprocmask(SIG_UNBLOCK, &one, NULL);
    sigprocmask(SIG_BLOCK, &one, NULL);
}

struct watch {
    pid_t pid;
    int stopped_by;  /* the signal, while the child is stopped */
    bool resumed;    /* it has been continued, and we have had no SIGCONT since */
    bool stop_asked; /* we were sent a stop signal, and no SIGCONT since */
};

static bool from_terminal(const siginfo_t *info)
{
    if (info->si_code != SI_KERNEL)
        return false;
    switch (info->si_signo) {
    case SIGHUP:
    case SIGCONT:
        /* A hangup goes to the session's leader alone, and to the others when it exits. */
        return getsid(0) != getpid();
    case SIGINT:
    case SIGQUIT:
    case SIGTSTP:
    case SIGTTIN:
    case SIGTTOU:
    case SIGWINCH:
        return true;
    default:
        return false;
    }
}

static void pass_on(struct watch *watch, const siginfo_t *info)
{
    int number = info->si_signo;
    /* The terminal signals the whole group, and so does a child's `kill 0`. */
    bool has_it = from_terminal(info) || info->si_pid == watch->pid;

    if (number == SIGCHLD && info->si_code > 0)
        return;
    if (number == SIGTSTP || number == SIGTTIN || number == SIGTTOU)
        watch->stop_asked = true;
    if (number == SIGCONT) {
        /* And so does a shell's `fg`, in which case the child is running already. */
        has_it = has_it || watch->resumed;
        watch->resumed = watch->stop_asked = false;
        watch->stopped_by = 0;
    }
    if (!has_it)
        kill(watch->pid, number);
}

/*
 * Takes in the child's changes of state. True, with its wait status, once it has
 * ended. Other children are orphans that came to us as PID 1, and are only reaped.
 */
static bool reap(struct watch *watch, int *status)
{
    for (pid_t pid; (pid = waitpid(-1, status, WNOHANG | WUNTRACED | WCONTINUED)) > 0;) {
        if (pid != watch->pid)
            continue;
        if (WIFEXITED(*status) || WIFSIGNALED(*status))
            return true;
        watch->resumed = WIFCONTINUED(*status) && watch->stopped_by != 0;
        watch->stopped_by = WIFSTOPPED(*status) ? WSTOPSIG(*status) : 0;
    }
    return false;
}

/*
 * A shell must see us stop when its job does. But a signal that stops the child
 * alone is undone by a SIGCONT for the child alone, which would never reach us.
 * So unasked we follow only a child that has the terminal, where `fg` will come.
 */
static bool should_stop(const struct watch *watch)
{
    sigset_t pending;

    if (watch->stopped_by == 0 || sigpending(&pending) < 0 || sigismember(&pending, SIGCONT))
        return false;
    return watch->stop_asked ||
           (watch->stopped_by == SIGTSTP && tcgetpgrp(STDIN_FILENO) == getpgrp());
}

int supervise_wait(pid_t child, int *die_of)
{
    struct watch watch = {.pid = child};
    bool interrupted = false;
    siginfo_t info;
    sigset_t all;
    int status;

    sigfillset(&all);
    for (;;) {
        if (sigwaitinfo(&all, &info) < 0)
            continue;
        interrupted = interrupted || (info.si_signo == SIGINT && from_terminal(&info));
        if (reap(&watch, &status))
            break;
        pass_on(&watch, &info);
        if (should_stop(&watch))
            supervise_raise(watch.stopped_by);
    }
    if (WIFEXITED(status))
        return WEXITSTATUS(status);
    if (WTERMSIG(status) == SIGINT && interrupted)
        *die_of = SIGINT;
    return STATUS_SIGNALLED + WTERMSIG(status);
}
