/*
 * Finds the descendants of a process in /proc, and signals them.
 *
 * Not every kernel lists a process's children, so every process's parent is read instead. The
 * result may miss a process that forks meanwhile: a caller that must reach them all repeats the
 * search. It never includes a stranger.
 */
#ifndef GETNAME_CLIENT_CHILD_DESCENDANTS_H
#define GETNAME_CLIENT_CHILD_DESCENDANTS_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

#include "os/procfs.h"

struct descendant {
    pid_t pid;
    struct procfs_stat stat;
};

struct descendants {
    struct descendant *list; /* parents come before their children; the caller frees it */
    size_t count;
};

/* Leaves out those that have exited. Finds none if /proc is missing or another namespace's. */
struct descendants descendants_find(pid_t root);
/* Whether `pid` is a descendant of this process. */
bool descendants_include(pid_t pid);

/*
 * Signals a descendant of this process, and never a process that has reused its PID. A child's PID
 * cannot be reused as long as the caller reaps nothing between the search and this call. Any other
 * descendant is reached through a pidfd, and so not before Linux 5.3. Returns whether it was sent.
 */
bool descendant_signal(const struct descendant *descendant, int signal_number);
/*
 * Like descendant_signal(), for a caller that signals every descendant. The signal is marked, so
 * that a getname among the descendants does not pass the signal on to its job a second time.
 */
bool descendant_signal_marked(const struct descendant *descendant, int signal_number);
/* Whether a signal with this si_code and si_int came from descendant_signal_marked(). */
bool descendants_all_signalled(int code, int value);

#endif
