/*
 * Waking a futex when any of some processes exits. One thread cannot sleep on a futex and on
 * descriptors together, so a second thread polls the processes' pidfds.
 *
 * That thread never reads or writes the futex word, which may lie in a file that has been cut
 * short. So a wake-up is lost if it comes just before the sleep, which must have a timeout.
 */
#ifndef GETNAME_OS_EXITS_H
#define GETNAME_OS_EXITS_H

#include <stdatomic.h>

#include "os/thread.h"

enum { EXITS_MAX = 64 };

/* All zeroes watches nothing. A forked child has the descriptors, but not the thread. */
struct exits {
    struct thread thread;
    _Atomic uint32_t *futex;
    atomic_bool noticed; /* set at each exit, before the wake-up; the sleeper clears it */
    int stop_fd;         /* an eventfd, while the thread is running */
    uint32_t count;
    int pidfds[EXITS_MAX];
};

/*
 * Takes over a pidfd, before gn_exits_start(), and ignores an error in its place. Returns false if
 * no more should be added: there are EXITS_MAX, or half of the program's descriptors are in use.
 */
bool gn_exits_add(struct exits *exits, int pidfd);
/* If no thread can be started, nothing is noticed. */
void gn_exits_start(struct exits *exits, _Atomic uint32_t *futex);
/* Ends the thread, and closes the pidfds. */
void gn_exits_stop(struct exits *exits);

#endif
