/*
 * Trying or waiting for the names of a want. All timing is decided here.
 *
 * One wait goes like this:
 *
 *   1. Scan, and take the names if they are free and not reserved. Most calls end here.
 *   2. Join the queue. A caller starts here if it runs a check of its own, or has kept its
 *      ticket after a signal.
 *   3. Clear `woken_at`, and scan again. If the names are there, take them and return.
 *   4. Make the periodic sweep, if it is due.
 *   5. Sleep on `woken_at`. Go to 3 when woken, or when the periodic sweep is due.
 *
 * The periodic sweep is there because a dead holder wakes nobody, and the pool may have
 * no daemon to notice it. The pool's `periodic_sweep_at` says when the next sweep is due, and
 * whichever waiter is awake then makes it for all: it frees the names of dead holders, and wakes
 * the waiters that can be served. That also makes up for a wake-up whose sender died. In a busy
 * queue some waiter is always awake. In a quiet queue the first waiter's sleep times out ten
 * times a second, and the sleep of the others less often, in case the first has died. The first
 * waiter also sweeps as soon as it learns that a holder has exited (pool/deaths.h).
 *
 * A waiter whose check has refused values first tries all the other values. When none is
 * left, it starts a timer. When the timer ends, it checks the refused values again (recheck.h).
 */
#ifndef GETNAME_PROTOCOL_WAIT_H
#define GETNAME_PROTOCOL_WAIT_H

#include "pool/deaths.h"
#include "protocol/take.h"

/*
 * The state of a handle's waiting. All zeroes is a handle that has never waited.
 * The tag cannot be `wait`, since glibc 2.17 has a `union wait`.
 */
struct wait_state {
    struct membership member;
    struct turn last_turn;   /* of the last scan, which tells the earlier waiters from the later */
    struct blocker reserver; /* an earlier waiter that was in the way of the last scan */
    uint64_t kept_ticket;    /* a retry soon after a signal gets the same ticket again */
    int64_t interrupted_at;
    int64_t checking_since; /* when the present round of checks began, or 0 */
    int64_t recheck_at;     /* from when refusals may expire, or 0 */
    int64_t search_at;      /* the deadline for finding the enclosing holders; 0 once found */
    atomic_bool cancelled;
    struct death_watch deaths;
};

/* A deadline is a time of gn_clock_ms(), or this, for a caller that only tries. */
enum { DEADLINE_NOW = 0 };

enum at_deadline {
    AT_DEADLINE_GIVE_UP, /* try once more, and return -ETIMEDOUT or, for a mere try, -EAGAIN */
    AT_DEADLINE_STAY,    /* stay in the queue, and return -EINPROGRESS */
};

/*
 * The fast path: tries once for the lowest free name below `max`, with no value. Returns -EAGAIN
 * if anybody waits, no name is free, or another caller wins it.
 */
static inline int gn_wait_probe(struct handle *h, uint32_t max)
{
    const struct view *view = &h->segment.view;
    int name =
        gn_queue_busy(view) ? -EAGAIN : gn_probe(&h->segment, &h->me, gn_want_limit(view, max));

    return name >= 0 && gn_handle_visit(h, (uint32_t)name) != STOP ? -EAGAIN : name;
}

/*
 * Returns 0 with want->picks held. If the want has a check, the caller must then check them and
 * call gn_wait_confirm(). Beside the results at the deadline, it may return -EINTR, -ECANCELED,
 * -EREMCHG for a pool that is shut, or -ESTALE if the want must be resolved again. -EDEADLK asks
 * the caller to find the enclosing holders (nested.h), and to clear wait->search_at.
 *
 * Whatever the result, the handle may be in the queue afterwards. The caller either calls again
 * with the same want, or ends with gn_wait_leave().
 */
int gn_wait_contend(struct handle *h, struct wait_state *wait, struct want *want, int64_t deadline,
                    enum at_deadline at_deadline);
/* Ends a check. Returns 0 if served, or gives the names back with -EINPROGRESS or an error. */
int gn_wait_confirm(struct handle *h, struct wait_state *wait, struct want *want);
/*
 * Leaves the queue, if the handle is in it, after a request that has come to `result`. Returns
 * that result, or -ECANCELED in place of an error if another process has cancelled the wait.
 */
int gn_wait_leave(struct handle *h, struct wait_state *wait, int result);

/* How long a waiter at its present position sleeps at a time, in milliseconds. */
int64_t gn_wait_period(const struct view *view, const struct wait_state *wait);

/* Safe in another thread, and in a signal handler. */
void gn_wait_cancel(const struct handle *h, struct wait_state *wait);

/* Whether a cancellation is pending. Each cancellation is reported once. */
static inline bool gn_wait_cancelled(struct wait_state *wait)
{
    return atomic_load(&wait->cancelled) && atomic_exchange(&wait->cancelled, false);
}

#endif
