/*
 * Runs a command in such a way that getname goes unnoticed: each signal reaches the command once,
 * getname stops when the command stops, and it ends as the command ended.
 *
 * The command stays in our process group, so that the terminal, pipelines and job control treat it
 * as they would without us. terminal.h deals with a command that leaves the group, reaper.h with
 * the work of the command's parent, and keeper.h with orphans.
 */
#ifndef GETNAME_CLIENT_CHILD_SUPERVISE_H
#define GETNAME_CLIENT_CHILD_SUPERVISE_H

#include "child/descendants.h"
#include "child/launch.h"
#include "child/orphans.h"

struct supervision {
    /*
     * prepare() gets the process that lives as long as the job: the command, or the keeper.
     * become() must call launch_restore_signals().
     */
    struct launch launch;
    enum orphans orphans;
    /* Called once, with launch.context, if orphans keep the job going for more than a moment. */
    void (*announce)(const struct descendants *orphans, const void *context);
};

/* What the caller of supervise() has left to do. */
struct aftermath {
    /*
     * A signal to die of instead of exiting, or 0. A shell abandons a loop only if its child really
     * died of SIGINT, and an interactive shell names the signal that ended a job.
     */
    int die_of;
    pid_t abandoned; /* after -ECHILD, the command if it still runs, or else 0 */
};

/*
 * Runs the job to its end, and returns the command's status as a shell gives it. Returns -errno if
 * the command cannot be started, or an error of keeper.h. All signals are blocked afterwards.
 */
int supervise(const struct supervision *supervision, struct aftermath *aftermath);
/* Dies of the signal, without a core dump. Returns only in PID 1, which ignores the signal. */
void supervise_die(int signal_number);

#endif
