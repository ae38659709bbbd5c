/*
 * The job lock, by which other PID namespaces know that a job has ended (getname_open_job_lock()).
 *
 * The lock must last for as long as the job does, although any one process may be killed and the
 * command may close its descriptors. So three processes have it: getname, the command, and a helper
 * that lives as long as the job. With --orphans wait or kill, that helper is the keeper. Otherwise
 * it is the locker:
 *
 * 1. getname forks the locker before the command, and tells it the command's PID before that runs.
 * 2. The locker leaves getname's session, closes the descriptors that it inherited, and sleeps.
 * 3. When the command ends, the locker unlocks. Closing would not do, since whatever the command
 *    has left running has the descriptor too.
 *
 * The locker is not the command's parent, so the command runs just as it does without one.
 */
#ifndef GETNAME_CLIENT_CHILD_LOCKER_H
#define GETNAME_CLIENT_CHILD_LOCKER_H

#include <stdbool.h>
#include <sys/types.h>

struct locker {
    pid_t pid; /* 0 if there is no locker */
    int socket;
};

/*
 * Whether a job needs the lock. In the initial PID namespace it does without, since the lock costs
 * a process, and every other process there can see the job.
 */
bool job_lock_is_needed(void);
/* `lock` is the job lock's descriptor. Returns 0 or -errno. */
int locker_start(struct locker *locker, int lock);
/* Tells the locker, if there is one, which process is the command. */
void locker_follow(const struct locker *locker, pid_t command);
/* Ends the locker, if there is one, and reaps it. The names must have been released. */
void locker_stop(struct locker *locker);

#endif
