#include "child/terminal.h"

#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "child/launch.h"
#include "common/helper.h"
#include "os/file.h"
#include "os/procfs.h"

/* Most commands that make a group do so at once, so the interval starts short and grows. */
enum { POLL_FIRST_MS = 2, POLL_LAST_MS = 500 };

/* Whether the command would lead our group without getname. Calls of getname may be nested. */
static bool leads_group(void)
{
    struct procfs_stat stat;

    for (pid_t pid = getpid(); pid != getpgrp(); pid = stat.parent) {
        if (gn_procfs_stat(pid, &stat) < 0 || !runs_getname(stat.parent))
            return false;
    }
    return true;
}

struct terminal terminal_open(void)
{
    struct terminal terminal = {.poll_ms = POLL_FIRST_MS};

    terminal.fd = gn_file_open(AT_FDCWD, "/dev/tty", O_RDONLY | O_NONBLOCK);
    if (terminal.fd >= 0 && !leads_group())
        gn_file_close(&terminal.fd);
    if (terminal.fd < 0)
        terminal.fd = -1;
    return terminal;
}

/* Needs SIGTTOU to be blocked, since the caller may be in the background. */
static bool hand_over(int fd, pid_t from, pid_t to)
{
    return from > 0 && to > 0 && tcgetpgrp(fd) == from && tcsetpgrp(fd, to) == 0;
}

/* If our group was stopped for using the terminal that `other` has, takes it and continues. */
static bool serve(int fd, pid_t other, int signal_number)
{
    return (signal_number == SIGTTIN || signal_number == SIGTTOU) &&
           hand_over(fd, other, getpgrp()) && kill(0, SIGCONT) == 0;
}

static _Noreturn void run_relay(const struct terminal *terminal, pid_t getname, pid_t job_group)
{
    siginfo_t info;
    sigset_t all;

    launch_fill_signals(&all);
    helper_begin("terminal-relay");
    while (getppid() == getname) {
        if (sigwaitinfo(&all, &info) < 0)
            continue;
        if (info.si_signo == SIGRTMIN && info.si_pid == getname)
            _exit(0);
        if (info.si_code == SI_KERNEL && getpgrp() == terminal->group &&
            !serve(terminal->fd, job_group, info.si_signo))
            killpg(job_group, info.si_signo);
    }
    /* getname ends the relay before it exits, so it was killed: pass `kill -9 %1` on as well. */
    if (getpgrp() == terminal->group)
        kill(0, SIGKILL);
    _exit(0);
}

/*
 * The relay may have yet to pass on the Ctrl-C that has ended the command, and the rest of the job
 * would never get it after a SIGKILL. The relay reads SIGRTMIN after all other pending signals.
 */
static void end_relay(const struct terminal *terminal)
{
    if (terminal->relay <= 0 || !helper_keep_running(terminal->relay))
        return;
    kill(terminal->relay, SIGRTMIN);
    helper_await(terminal->relay);
}

static void start_relay(struct terminal *terminal)
{
    pid_t getname = getpid();
    pid_t job_group = getpgrp();

    terminal->relay = fork();
    if (terminal->relay == 0)
        run_relay(terminal, getname, job_group);
    /* This fails if the command has made a new session, which has no terminal to share. */
    if (terminal->relay < 0 || setpgid(terminal->relay, terminal->group) < 0) {
        end_relay(terminal);
        terminal->relay = 0;
    }
}

int terminal_timeout(const struct terminal *terminal)
{
    return terminal->fd >= 0 && terminal->group == 0 ? terminal->poll_ms : -1;
}

void terminal_follow(struct terminal *terminal, pid_t command)
{
    /* A relay that has been killed is replaced, or signals would reach only one of the groups. */
    if (terminal->relay > 0 && !helper_keep_running(terminal->relay)) {
        waitpid(terminal->relay, NULL, WNOHANG);
        start_relay(terminal);
        return;
    }
    if (terminal_timeout(terminal) < 0)
        return;
    if (terminal->poll_ms < POLL_LAST_MS)
        terminal->poll_ms += terminal->poll_ms / 2;
    if (getpgid(command) != command)
        return;
    terminal->group = command;
    start_relay(terminal);
    if (terminal->relay > 0 && tcgetpgrp(terminal->fd) != command) {
        terminal_lend(terminal);
        /* The group may have been stopped for using the terminal before the relay was there. */
        killpg(command, SIGCONT);
    }
}

void terminal_disconnect(struct terminal *terminal)
{
    terminal_reclaim(terminal);
    if (terminal->group != 0)
        end_relay(terminal);
    terminal->group = 0;
}

void terminal_lend(const struct terminal *terminal)
{
    struct stat output;

    if (terminal->relay > 0 && (fstat(STDOUT_FILENO, &output) < 0 || !S_ISFIFO(output.st_mode)))
        hand_over(terminal->fd, getpgrp(), terminal->group);
}

void terminal_reclaim(const struct terminal *terminal)
{
    hand_over(terminal->fd, terminal->group, getpgrp());
}

bool terminal_serve(const struct terminal *terminal, int signal_number)
{
    return serve(terminal->fd, terminal->group, signal_number);
}

bool terminal_is_relay(const struct terminal *terminal, pid_t pid)
{
    return terminal->fd >= 0 && pid > 0 && (pid == terminal->relay || is_helper(pid));
}

bool terminal_has_shell(const struct terminal *terminal)
{
    return terminal->fd >= 0 && getsid(0) != getpgrp();
}

bool terminal_in_foreground(const struct terminal *terminal)
{
    pid_t foreground = terminal_has_shell(terminal) ? tcgetpgrp(terminal->fd) : -1;

    return foreground > 0 && (foreground == getpgrp() || foreground == terminal->group);
}
