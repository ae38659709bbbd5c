#include "acquire/job.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "child/descendants.h"
#include "common/helper.h"
#include "os/wait.h"
#include "output/report.h"
#include "owner/ancestor.h"

enum { START_MS = 500, EXPAND_MS = 5000, PAUSE_MAX_MS = 100 };

static bool is_other_getname(pid_t pid)
{
    /* /proc hides the executable of another user's process, but not its name. */
    return pid != getpid() &&
           (runs_getname(pid) || (kill(pid, 0) < 0 && is_getname_name(gn_procfs_name(pid).text)));
}

/*
 * Whether a process is new, and may be about to exec: a program such as nohup that has yet to
 * sleep, or a shell, which may be waiting for a $(...) in the command's words.
 */
static bool is_starting(pid_t pid)
{
    struct procfs_stat theirs;
    struct procfs_stat ours;
    struct ancestor process;

    if (ancestor_depth(pid) >= 0 || gn_procfs_stat(pid, &theirs) < 0 ||
        gn_procfs_stat(getpid(), &ours) < 0 ||
        theirs.start + (uint64_t)sysconf(_SC_CLK_TCK) <= ours.start)
        return false;
    return theirs.state == 'R' || theirs.state == 'D' ||
           (ancestor_read(&process, pid) && process.shell);
}

/* Whether a shell is reading the output of a child, as it does for $(...). */
static bool is_expanding(pid_t pid)
{
    struct ancestor child;
    int32_t awaited = ancestor_awaited(pid);

    return awaited > 0 && ancestor_read(&child, awaited) && ancestor_pipe_to_parent(&child) != 0;
}

static bool is_fork(const struct descendants *list, pid_t pid)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->list[i].pid == pid)
            return list->list[i].stat.forked;
    }
    return false;
}

/*
 * The nearest descendant of a getname that is not itself a getname, or 0 before the command has
 * started. Helpers are recognised from the list of descendants, and not by is_helper(), because a
 * monitor may have exited by the time /proc is read again.
 */
static int32_t command_below(pid_t pid)
{
    struct descendants below = descendants_find(pid);
    int32_t command = 0;

    for (size_t i = 0; i < below.count && command == 0; i++) {
        const struct procfs_stat *stat = &below.list[i].stat;
        bool below_helper = is_fork(&below, stat->parent);

        /* Only a check runs in the session of a helper. */
        if (below_helper && stat->session == stat->parent)
            break;
        if ((below_helper || !stat->forked) && !is_other_getname(below.list[i].pid))
            command = below.list[i].pid;
    }
    free(below.list);
    return command;
}

int32_t job_find(const struct options *options)
{
    int64_t start = gn_clock_ms();
    int64_t patience = START_MS;

    for (;;) {
        int64_t waited = gn_clock_ms() - start;
        bool starting = waited < patience && is_starting(options->pid);

        if (starting && waited < EXPAND_MS && is_expanding(options->pid))
            patience = waited + START_MS;
        if (is_other_getname(options->pid) && gn_procfs_ours()) {
            int32_t command = command_below(options->pid);

            if (command != 0)
                return command;
        } else if (!starting) {
            return options->pid;
        }
        if (options->timeout_ms >= 0 && waited > options->timeout_ms && waited > START_MS) {
            fail(options->conflict_status,
                 "cannot inherit from PID %d, which has yet to start its command", options->pid);
        }
        gn_sleep_ms((uint32_t)(waited / 4 < PAUSE_MAX_MS ? waited / 4 + 1 : PAUSE_MAX_MS));
    }
}
