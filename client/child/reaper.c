#include "child/reaper.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "child/descendants.h"
#include "common/helper.h"
#include "os/wait.h"

/* No signal tells a subreaper that it has adopted a process, so it searches this often. */
enum { SEARCH_MS = 100 };

/* The processes that have been sent SIGTERM. Many programs skip their clean-up on a second one. */
static pid_t *terminated;
static size_t terminated_count;

typedef bool signaller(const struct descendant *descendant, int signal_number);

static void terminate_once(const struct descendant *orphan, signaller *send)
{
    for (size_t i = 0; i < terminated_count; i++) {
        if (terminated[i] == orphan->pid)
            return;
    }
    if (!send(orphan, SIGTERM))
        return;
    /* A stopped process cannot act on SIGTERM. */
    send(orphan, SIGCONT);

    pid_t *longer = realloc(terminated, (terminated_count + 1) * sizeof(*terminated));

    if (longer != NULL) {
        terminated = longer;
        terminated[terminated_count++] = orphan->pid;
    }
}

/*
 * The keeper of a nested job must hold that job's names until the job's processes are gone, which
 * can take seconds after SIGKILL. Like any helper, it then exits by itself if it is not stopped.
 */
static void kill_unless_helper(const struct descendant *orphan)
{
    descendant_signal(orphan, is_helper(orphan->pid) ? SIGCONT : SIGKILL);
}

/*
 * The first search sends SIGTERM to every descendant. Later searches send it only to the children
 * that we have adopted since, which spares the programs that an orphan runs in order to clean up.
 */
static void end_orphans(const struct reaper *reaper)
{
    bool overdue = (uint32_t)gn_clock_ms() - reaper->ended_ms >= ORPHANS_GRACE_MS;
    bool first_search = terminated_count == 0;
    struct descendants orphans = descendants_find(getpid());

    for (size_t i = 0; i < orphans.count; i++) {
        if (overdue)
            kill_unless_helper(&orphans.list[i]);
        else if (first_search)
            terminate_once(&orphans.list[i], descendant_signal_marked);
        else if (orphans.list[i].stat.parent == getpid())
            terminate_once(&orphans.list[i], descendant_signal);
    }
    free(orphans.list);
}

static void note_change(struct reaper *reaper, int status)
{
    /* If a process is continued and soon stops again, only the second stop is reported. */
    if (reaper->stopped_by != 0)
        reaper->resumed = true;
    reaper->stopped_by = WIFSTOPPED(status) ? WSTOPSIG(status) : 0;
    if (WIFEXITED(status) || WIFSIGNALED(status)) {
        reaper->status = status;
        reaper->ended_ms = (uint32_t)gn_clock_ms();
        reaper->phase = reaper->orphans == ORPHANS_LEAVE ? JOB_ENDED : JOB_ORPHANED;
    }
}

static bool is_killing(const struct reaper *reaper)
{
    return reaper->phase == JOB_ORPHANED && reaper->orphans == ORPHANS_KILL;
}

void reaper_update(struct reaper *reaper)
{
    int status;
    pid_t pid;

    /* Only the command's stops are collected, so that helper_keep_running() sees the relay's. */
    while (reaper->phase == JOB_RUNNING &&
           waitpid(reaper->command, &status, WNOHANG | WUNTRACED | WCONTINUED) > 0)
        note_change(reaper, status);
    while ((pid = waitpid(-1, &status, WNOHANG)) > 0) {
        if (pid == reaper->command && reaper->phase == JOB_RUNNING)
            note_change(reaper, status);
    }
    if (pid < 0 && errno == ECHILD)
        reaper->phase = JOB_ENDED;
    if (is_killing(reaper))
        end_orphans(reaper);
}

int reaper_timeout(const struct reaper *reaper)
{
    return is_killing(reaper) ? SEARCH_MS : -1;
}

void reaper_deliver(const struct reaper *reaper, struct delivery delivery)
{
    if (reaper->phase == JOB_RUNNING) {
        kill(delivery.recipient == TO_COMMAND_GROUP ? -reaper->command : reaper->command,
             delivery.signal_number);
    } else if (reaper->phase == JOB_ORPHANED) {
        struct descendants orphans = descendants_find(getpid());

        for (size_t i = 0; i < orphans.count; i++) {
            if (delivery.recipient != TO_OTHER_GROUPS ||
                getpgid(orphans.list[i].pid) != delivery.group)
                descendant_signal_marked(&orphans.list[i], delivery.signal_number);
        }
        free(orphans.list);
    }
}
