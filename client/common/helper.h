/*
 * What the helper processes share: the keeper, the locker, the monitor and the relay (see child/).
 * A helper is a fork of getname that runs no other program.
 *
 * Each leaves getname's process group. A SIGSTOP for the group can hit a helper just as it leaves,
 * and the group's SIGCONT then misses it. So getname continues any helper that it finds stopped,
 * and the kernel does so when getname dies.
 */
#ifndef GETNAME_CLIENT_COMMON_HELPER_H
#define GETNAME_CLIENT_COMMON_HELPER_H

#include <stdbool.h>
#include <sys/types.h>

#define KEEPER_TITLE "orphan-keeper"

/*
 * A helper's first call. It asks for a SIGCONT at the parent's death, and replaces the name and
 * command line that ps(1) shows, which overwrites the strings of main()'s argv. Each helper has
 * work to do after getname is killed, so `pkill -9 getname` and `pkill -9 -f train.py` must not
 * match it.
 */
void helper_begin(const char *title);
/*
 * Closes the descriptors that getname inherited, so that the helper holds nobody's pipe open.
 * getname's own, such as the pool's guard and the job lock, are close-on-exec, and they stay.
 */
void helper_close_inherited(void);
/* Continues our helper if it is stopped. Returns false if it has ended, and does not reap it. */
bool helper_keep_running(pid_t pid);
/* Waits until our helper ends, continuing it whenever it stops, and reaps it. */
void helper_await(pid_t pid);

/* Whether a file name is "getname", or getname with a version, as in "getname-1.3.0". */
bool is_getname_name(const char *name);
/*
 * Both tests look at the process's executable, since any script may have any title. They return
 * false if /proc hides the executable.
 */
bool runs_getname(pid_t pid);
bool is_helper(pid_t pid);

/*
 * The PID to show to a person who may want to end a job. SIGKILL for a keeper ends nothing, so for
 * a keeper of any user this is its oldest child: the command, or else an orphan. Otherwise `pid`.
 */
pid_t helper_job_pid(pid_t pid);

#endif
