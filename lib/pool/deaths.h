/*
 * How the first waiter learns at once that a holder has died, in a pool that has no daemon.
 *
 * A dead holder wakes nobody, and the periodic sweep (protocol/wait.h) comes only ten times a
 * second. So the first waiter watches the holders' processes, and sweeps as soon as one exits. An
 * exit only says when to look: the sweep decides who is dead. Whatever is not watched is left to
 * the periodic sweep: holders in a PID namespace that the waiter cannot see, those beyond the first
 * EXITS_MAX processes, and those that have come since the last update.
 *
 * A watch costs a thread, and a descriptor for each process. So a waiter begins one only after it
 * has been the first for a while, which never happens in a busy queue.
 */
#ifndef GETNAME_POOL_DEATHS_H
#define GETNAME_POOL_DEATHS_H

#include "os/exits.h"
#include "pool/segment.h"

/* All zeroes watches nobody. */
struct death_watch {
    int64_t update_at; /* when to compare the holders again; 0 unless the waiter is the first */
    uint64_t digest;   /* of the holders at the last update, or 0 */
    struct exits exits;
};

/*
 * The first waiter calls this before each sleep, which an exit then ends. Returns true if it must
 * not sleep, since a holder has exited already.
 */
bool gn_deaths_watch(struct death_watch *watch, const struct segment *segment,
                     const struct record_ref *me);
/* For a waiter that is not the first, or that leaves the queue. It touches no segment. */
void gn_deaths_ignore(struct death_watch *watch);

/* Whether a holder has exited since the last call. */
static inline bool gn_deaths_noticed(struct death_watch *watch)
{
    return atomic_load(&watch->exits.noticed) && atomic_exchange(&watch->exits.noticed, false);
}

#endif
