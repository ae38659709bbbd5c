#include "child/supervise.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "child/exit_status.h"
#include "child/keeper.h"
#include "os/wait.h"

enum { QUIET_MS = 250 };

struct supervisor {
    const struct supervision *supervision;
    struct reaper *reaper;
    struct keeper keeper;
    struct terminal terminal;
    enum job_phase phase;   /* as of the last turn of the loop */
    sigset_t received;      /* every signal that getname has been sent */
    int stop_signal;        /* a stop signal that getname was sent, until a SIGCONT follows */
    bool stopped;           /* getname has stopped itself, and not yet acted on its SIGCONT */
    bool stop_undone;       /* our SIGCONT may have undone a stop signal that we have yet to read */
    int64_t announce_at_ms; /* when to name the orphans, or 0 */
    int error;
};

/* Takes a signal's default action, although it is blocked. */
static void raise_default(int signal_number)
{
    sigset_t only;

    sigemptyset(&only);
    sigaddset(&only, signal_number);
    signal(signal_number, SIG_DFL);
    raise(signal_number);
    sigprocmask(SIG_UNBLOCK, &only, NULL);
    sigprocmask(SIG_BLOCK, &only, NULL);
}

void supervise_die(int signal_number)
{
    prctl(PR_SET_DUMPABLE, 0);
    raise_default(signal_number);
}

static bool is_pending(int signal_number)
{
    sigset_t pending;

    return sigpending(&pending) == 0 && sigismember(&pending, signal_number) == 1;
}

static bool is_stop(int signal_number)
{
    return signal_number == SIGTSTP || signal_number == SIGTTIN || signal_number == SIGTTOU;
}

static bool stop_is_pending(void)
{
    return is_pending(SIGTSTP) || is_pending(SIGTTIN) || is_pending(SIGTTOU);
}

/* Whether the terminal sent this signal to our whole process group. */
static bool from_terminal(const siginfo_t *info)
{
    int number = info->si_signo;

    if (info->si_code != SI_KERNEL)
        return false;
    /* On a hangup these go to the session's leader alone. The others get them when it exits. */
    if (number == SIGHUP || number == SIGCONT)
        return getsid(0) != getpid();
    return number == SIGINT || number == SIGQUIT || number == SIGWINCH || is_stop(number);
}

/* Whether the keeper of an enclosing job sent this signal to all its orphans, our job included. */
static bool from_outer_keeper(const siginfo_t *info)
{
    return descendants_all_signalled(info->si_code, info->si_value.sival_int);
}

/* Updates the job's state and then delivers a signal, unless its number is 0. */
static void deliver(struct supervisor *supervisor, struct delivery delivery)
{
    if (supervisor->keeper.pid != 0)
        supervisor->error = keeper_ask(&supervisor->keeper, supervisor->reaper, delivery);
    if (supervisor->keeper.pid != 0 || supervisor->error != 0)
        return;
    reaper_update(supervisor->reaper);
    if (delivery.signal_number != 0)
        reaper_deliver(supervisor->reaper, delivery);
}

static void update(struct supervisor *supervisor)
{
    deliver(supervisor, (struct delivery){0});
}

/*
 * Notes that getname has been continued, and returns whether the command was continued as well, as
 * by a shell's `fg`. The command may since have stopped again, and we must not end that new stop.
 */
static bool note_continued(struct supervisor *supervisor)
{
    struct reaper *reaper = supervisor->reaper;
    bool both = reaper->resumed && (reaper->stopped_by == 0 || supervisor->stopped);

    if (!both)
        reaper->stopped_by = 0;
    reaper->resumed = false;
    terminal_lend(&supervisor->terminal);
    return both;
}

/* Returns whether the signal was sent. `again` sends it even if the command has had it. */
static bool pass_to_command(struct supervisor *supervisor, const siginfo_t *info, bool again)
{
    bool own_group = supervisor->terminal.group != 0;
    int number = info->si_signo;
    /* The command has it already if it came from the terminal, or from the command's `kill 0`. */
    bool has_it = (from_terminal(info) && !own_group) || from_outer_keeper(info) ||
                  info->si_pid == supervisor->reaper->command ||
                  terminal_is_relay(&supervisor->terminal, info->si_pid);
    bool for_job = from_terminal(info) || is_stop(number) || number == SIGCONT;

    if ((number == SIGCONT && note_continued(supervisor)) || (has_it && !again))
        return false;
    deliver(supervisor, (struct delivery){
                            .signal_number = number,
                            .recipient = own_group && for_job ? TO_COMMAND_GROUP : TO_COMMAND,
                        });
    return true;
}

/* Likewise, once the command has ended. */
static bool pass_to_orphans(struct supervisor *supervisor, const siginfo_t *info, bool again)
{
    struct delivery delivery = {.signal_number = info->si_signo, .group = getpgrp()};
    int number = info->si_signo;

    if ((from_outer_keeper(info) || terminal_is_relay(&supervisor->terminal, info->si_pid)) &&
        !again)
        return false;
    if (from_terminal(info)) {
        /* A server that has left the terminal takes these three as orders, such as to shut down. */
        if (number == SIGWINCH || number == SIGTTIN || number == SIGTTOU)
            return false;
        if (!again)
            delivery.recipient = TO_OTHER_GROUPS;
    }
    deliver(supervisor, delivery);
    return true;
}

static void pass_on(struct supervisor *supervisor, const siginfo_t *info)
{
    int number = info->si_signo;

    /* These signals are news for getname itself. */
    if ((number == SIGCHLD && info->si_code > 0) ||
        (info->si_pid != 0 && (info->si_pid == getpid() || info->si_pid == supervisor->keeper.pid)))
        return;
    if (from_terminal(info) && terminal_serve(&supervisor->terminal, number))
        return;

    bool again = is_stop(number) && supervisor->stop_undone;
    bool sent = supervisor->phase == JOB_RUNNING ? pass_to_command(supervisor, info, again)
                                                 : pass_to_orphans(supervisor, info, again);

    if (is_stop(number) || number == SIGCONT) {
        supervisor->stop_signal = number == SIGCONT ? 0 : number;
        supervisor->stopped = false;
        /* A Ctrl-Z that came meanwhile may have reached the job before our SIGCONT did. */
        supervisor->stop_undone = number == SIGCONT && sent && stop_is_pending();
    }
}

/*
 * The signal with which getname should stop now, or 0. A shell must see us stop when its job does.
 * But if the command alone was stopped, it may be continued alone, and we would stay stopped. So
 * unless we were sent a stop signal too, we follow only in the foreground, where `fg` will come.
 */
static int stop_due(const struct supervisor *supervisor)
{
    int stopped_by = supervisor->reaper->stopped_by;

    if (supervisor->phase != JOB_RUNNING)
        return supervisor->stop_signal;
    if (stopped_by == 0 || supervisor->stop_signal != 0)
        return stopped_by;
    if (stopped_by == SIGTTIN || stopped_by == SIGTTOU)
        return 0;
    if (stopped_by == SIGTSTP && tcgetpgrp(STDIN_FILENO) == getpgrp())
        return stopped_by;
    return terminal_in_foreground(&supervisor->terminal) ? stopped_by : 0;
}

static void stop_if_due(struct supervisor *supervisor)
{
    if (stop_due(supervisor) == 0)
        return;
    update(supervisor);

    int signal_number = stop_due(supervisor);

    if (signal_number == 0 || supervisor->reaper->phase != supervisor->phase || is_pending(SIGCONT))
        return;
    if (supervisor->terminal.fd < 0 || terminal_has_shell(&supervisor->terminal) ||
        signal_number == SIGSTOP) {
        terminal_reclaim(&supervisor->terminal);
        supervisor->reaper->resumed = false;
        supervisor->stopped = true;
        raise_default(signal_number);
        return;
    }
    /*
     * We lead the session, so no shell could continue the job, and the kernel would not have
     * stopped a bare command. It stopped ours only because its parent is in another group.
     */
    supervisor->stop_signal = 0;
    kill(0, SIGCONT);
    pass_to_command(supervisor, &(siginfo_t){.si_signo = SIGCONT}, true);
}

static void announce_if_due(struct supervisor *supervisor)
{
    if (supervisor->announce_at_ms == 0 || gn_clock_ms() < supervisor->announce_at_ms)
        return;

    pid_t parent = supervisor->keeper.pid != 0 ? supervisor->keeper.pid : getpid();
    struct descendants orphans = descendants_find(parent);

    supervisor->announce_at_ms = 0;
    if (orphans.count != 0)
        supervisor->supervision->announce(&orphans, supervisor->supervision->launch.context);
    free(orphans.list);
}

/* Returns false if some other work is due before a signal comes. */
static bool await_signal(const struct supervisor *supervisor, siginfo_t *info)
{
    int timeout_ms = -1;
    sigset_t all;

    if (supervisor->phase == JOB_RUNNING)
        timeout_ms = terminal_timeout(&supervisor->terminal);
    else if (supervisor->announce_at_ms != 0)
        timeout_ms = QUIET_MS;
    else if (supervisor->keeper.pid == 0)
        timeout_ms = reaper_timeout(supervisor->reaper);

    struct timespec timeout = {timeout_ms / 1000, timeout_ms % 1000 * 1000000L};

    launch_fill_signals(&all);
    return sigtimedwait(&all, info, timeout_ms >= 0 ? &timeout : NULL) > 0;
}

static int fatal_signal(const struct reaper *reaper)
{
    int status = reaper->status;

    return WIFSIGNALED(status) ? WTERMSIG(status) : 0;
}

/* One turn of the loop: waits for a signal, looks at the job, and acts on both. */
static void take_turn(struct supervisor *supervisor)
{
    siginfo_t info;
    bool signalled = await_signal(supervisor, &info);

    if (signalled)
        sigaddset(&supervisor->received, info.si_signo);
    update(supervisor);

    enum job_phase phase = supervisor->reaper->phase;

    if (supervisor->phase == JOB_RUNNING && phase != JOB_RUNNING) {
        terminal_disconnect(&supervisor->terminal);
        supervisor->stop_signal = 0;
        supervisor->announce_at_ms = gn_clock_ms() + QUIET_MS;
        /* A signal that has just killed the command was not meant for its orphans. */
        signalled = signalled && info.si_signo != fatal_signal(supervisor->reaper);
    }
    supervisor->phase = phase;
    if (phase == JOB_ENDED || supervisor->error != 0)
        return;
    if (phase == JOB_RUNNING)
        terminal_follow(&supervisor->terminal, supervisor->reaper->command);
    if (signalled)
        pass_on(supervisor, &info);
    stop_if_due(supervisor);
    announce_if_due(supervisor);
}

static bool should_die_of(const struct supervisor *supervisor, int signal_number)
{
    if (terminal_has_shell(&supervisor->terminal))
        return true;
    return (signal_number == SIGINT || signal_number == SIGQUIT) &&
           (sigismember(&supervisor->received, signal_number) == 1 || is_pending(signal_number));
}

static int start(struct supervisor *supervisor)
{
    const struct supervision *supervision = supervisor->supervision;

    if (supervision->orphans != ORPHANS_LEAVE) {
        return keeper_start(&supervisor->keeper, &supervisor->reaper, &supervision->launch,
                            supervision->orphans, &supervisor->terminal);
    }
    supervisor->reaper->command = launch_child(&supervision->launch);
    return supervisor->reaper->command < 0 ? supervisor->reaper->command : 0;
}

int supervise(const struct supervision *supervision, struct aftermath *aftermath)
{
    struct reaper unshared = {.orphans = ORPHANS_LEAVE};
    struct supervisor supervisor = {
        .supervision = supervision, .reaper = &unshared, .terminal = terminal_open()};

    sigemptyset(&supervisor.received);
    launch_block_signals();
    supervisor.error = start(&supervisor);
    while (supervisor.error == 0 && supervisor.reaper->phase != JOB_ENDED)
        take_turn(&supervisor);
    terminal_disconnect(&supervisor.terminal);
    /* The keeper exits, and is reaped, when it is asked for the last time. */
    if (supervisor.keeper.pid > 0)
        update(&supervisor);
    if (supervisor.error == -ECHILD && supervisor.reaper->phase == JOB_RUNNING)
        aftermath->abandoned = supervisor.reaper->command;
    if (supervisor.error != 0)
        return supervisor.error;

    int signal_number = fatal_signal(supervisor.reaper);
    int status = supervisor.reaper->status;

    if (signal_number == 0)
        return WEXITSTATUS(status);
    if (should_die_of(&supervisor, signal_number))
        aftermath->die_of = signal_number;
    return STATUS_SIGNALLED + signal_number;
}
