/*
 * The queue: who is told to look for names, and when.
 *
 * It hands nothing over. Whatever is free is dealt to the waiters in the order
 * of their tickets, on paper only. The queue calls those who are dealt a share,
 * and a caller leaves alone what is dealt to those before it (share.h); the
 * splitter still decides. One who wants several names holds none while it
 * waits. It is dealt them as they come, and takes them when all are there, so it
 * can neither deadlock nor be starved.
 *
 * No wake-up is lost. A waiter clears `called` and then reads the doors; an
 * opener opens a door and then deals, setting `called`, the word that a waiter
 * sleeps on. Whoever leaves the queue deals again, so a share that it did not
 * use goes on to the next.
 *
 * Only a picky waiter itself can tell whether it has a use for what is free. So
 * the first of each kind is called at every opening. If it declines, that goes
 * for its whole kind until the next opening, and it deals again without them.
 *
 * A waiter that is called and is not asleep is busy, stopped or dead. The caller
 * sweeps it if it is dead. Otherwise it rouses the next sleeper who could use that
 * share, and who takes it if the other has not come within a second. One who
 * leaves rouses the first sleeper of all, which then patrols (capped.h).
 */
#ifndef GETNAME_QUEUE_H
#define GETNAME_QUEUE_H

#include "pool/segment.h"
#include "protocol/line.h"
#include "protocol/want.h"

/* False only if nobody waits. */
static inline bool gn_queue_busy(const struct view *view)
{
    return shared_load(&view->header->tickets) != shared_load(&view->header->quiet);
}

/* The cap that holds in this pool for one who asks for `cap`. */
static inline uint32_t gn_queue_limit(const struct view *view, uint32_t cap)
{
    uint32_t ceiling = shared_load(&view->header->ceiling);

    if (ceiling != 0 && ceiling < cap)
        cap = ceiling;
    return cap < view->capacity ? cap : view->capacity;
}

/* Returns the ticket: a new one, unless `ticket` is an earlier one to stand in line with again. */
uint64_t gn_queue_join(const struct view *view, const struct tenant *me, const struct want *want,
                       uint64_t ticket);
/* Must come before each look at the doors that a sleep may follow. */
void gn_queue_look(const struct tenant *me);
/* Says that a look found nothing of use; it began when the header had that many `openings`. */
void gn_queue_decline(struct segment *segment, const struct tenant *me, const struct want *want,
                      uint64_t openings);
void gn_queue_leave(struct segment *segment, const struct tenant *me);

/*
 * Deals, after something may have come free: by a release, a sweep or a change
 * of configuration. A full fence must lie between that and this.
 */
void gn_queue_advance(struct segment *segment);

#endif
