/*
 * The keeper: a process between getname and the command that lives exactly as long as the job.
 * It exists only for --orphans wait and --orphans kill.
 *
 * 1. getname forks the keeper, and binds the names to it.
 * 2. The keeper becomes a subreaper, so the kernel makes it the parent of every orphan, even of
 *    an orphan that has called setsid() or forked twice.
 * 3. It forks the command, which stays in getname's process group. Before the command runs, the
 *    keeper leaves that group, so that SIGKILL for the whole group does not reach the keeper.
 * 4. It does the work of reaper.h until it has no child left. It needs nothing from getname for
 *    that, so the names stay held, and orphans are still killed, if getname dies.
 *
 * getname remains the process that the shell knows. It reads the job's state from shared memory,
 * and asks the keeper through a socket to deliver signals. If the keeper alone is killed, its
 * children pass to getname, which is a subreaper too and then does the keeper's work.
 */
#ifndef GETNAME_CLIENT_CHILD_KEEPER_H
#define GETNAME_CLIENT_CHILD_KEEPER_H

#include "child/launch.h"
#include "child/reaper.h"
#include "child/terminal.h"

struct keeper {
    pid_t pid; /* 0 if there is no keeper, or no longer */
    int socket;
    bool replaceable; /* getname has no other children, so it would adopt only the job's */
};

/*
 * Starts the keeper, which starts the command. launch->prepare() gets the keeper's PID. Returns 0
 * and the shared state in *reaper, or -errno: -ENOMEDIUM if /proc does not show our processes.
 * The keeper overwrites its copy of argv, so launch->become() must not use argv.
 */
int keeper_start(struct keeper *keeper, struct reaper **reaper, const struct launch *launch,
                 enum orphans orphans, const struct terminal *terminal);

/*
 * Has the keeper update the shared state and then deliver a signal, unless its number is 0. If
 * the keeper has ended, sets keeper->pid to 0. Returns 0, or -ECHILD if the keeper was killed and
 * getname cannot take its place.
 */
int keeper_ask(struct keeper *keeper, struct reaper *reaper, struct delivery delivery);

#endif
