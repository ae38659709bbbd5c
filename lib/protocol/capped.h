/*
 * Taking names out of a bounded set, and waiting for them: all the policy of time.
 *
 * Without a daemon, nobody but the waiters would notice a dead holder. So the
 * header says when the next patrol is due, and whichever waiter is awake at that
 * time makes it, for them all: it sweeps, and deals. In a busy queue somebody
 * always is. In a quiet one the first in line wakes ten times a second, and the
 * others more seldom, in case it has died. A patrol also makes up for a call
 * that was lost with its maker, and has picky waiters test their ports again.
 */
#ifndef GETNAME_CAPPED_H
#define GETNAME_CAPPED_H

#include "protocol/grant.h"

/* A participant's dealings with the queue. All zeroes is one that has never waited. */
struct wait {
    uint64_t ticket;   /* while it is in the queue, and for a prompt retry after a signal */
    int64_t left_at;   /* when that signal came */
    int64_t retest_at; /* when the want's test may be asked again about what it refused */
    uint64_t edition;  /* of the want that it stands in line with */
    bool in_line;
    atomic_bool cancelled;
};

/* The fast path: one bare name below `cap`. -EAGAIN if that takes more than a probe. */
static inline int gn_capped_probe(struct participant *p, uint32_t cap)
{
    const struct view *view = &p->segment.view;
    int s =
        gn_queue_busy(view) ? -EAGAIN : gn_probe(&p->segment, &p->me, gn_queue_limit(view, cap));

    return s >= 0 && gn_participant_visit(p, (uint32_t)s) != STOP ? -EAGAIN : s;
}

/*
 * Takes the want's names, waiting until `deadline` on gn_clock_ms(). Unless it
 * returns 0, the caller may be in the queue: -EINPROGRESS at the deadline,
 * -EINTR, -ECANCELED, or -ESTALE if the want must be worked out again.
 */
int gn_capped_wait(struct participant *p, struct wait *wait, const struct want *want,
                   int64_t deadline);
/* One last try, in the queue or not. -EAGAIN if the names are held by the living, or due to
 * waiters. */
int gn_capped_try(struct participant *p, const struct wait *wait, const struct want *want);
/* Leaves the queue, if in it, after a wait that came to `result`. */
void gn_capped_leave(struct participant *p, struct wait *wait, int result);
/* Safe in another thread, and in a signal handler. */
void gn_capped_cancel(const struct participant *p, struct wait *wait);

/* Whether a cancellation is pending, which this uses up. */
static inline bool gn_capped_cancelled(struct wait *wait)
{
    return atomic_load(&wait->cancelled) && atomic_exchange(&wait->cancelled, false);
}

#endif
