#include "protocol/capped.h"

#include <string.h>

#include "os/wait.h"
#include "pool/card.h"
#include "pool/doorbell.h"
#include "protocol/sweep.h"

enum {
    DOZE_MS = 100, /* for the first in line; each place further back adds as much */
    DOZE_LONGEST_MS = 2000,
    PATROL_MS = 80,         /* under DOZE_MS, so that the first in line always finds one due */
    PATROL_SERVED_MS = 800, /* when a daemon should be sweeping; also the longest rest */
    PATROL_REST = 10,       /* rest this many times as long as a fruitless search took */
    RETRY_WITHIN_MS = 1000,
};

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t rest_after(int64_t start)
{
    return least((gn_clock_ms() - start) * PATROL_REST, PATROL_SERVED_MS);
}

/* Sweeps the holders of names below `cap`, or all if a value may be held under any name. */
static int sweep_for(struct participant *p, uint32_t cap)
{
    const struct view *view = &p->segment.view;
    bool anywhere = cap == UINT32_MAX || shared_load(&view->header->mixed) != 0;

    return gn_sweep_blockers(&p->segment, anywhere ? UINT32_MAX : gn_queue_limit(view, cap),
                             shared_peek(&p->me.record->pid_ns));
}

int gn_capped_try(struct participant *p, const struct wait *wait, const struct want *want)
{
    uint64_t ticket = wait->in_line ? wait->ticket : TICKET_LAST;
    uint64_t openings;
    int share = gn_grant_take(p, want, ticket, true, &openings);

    if (share <= SHARE_FOUND)
        return share;

    int swept = sweep_for(p, want->items != NULL || share == SHARE_USELESS || share == SHARE_SHORT
                                 ? UINT32_MAX
                                 : want->cap);

    if (swept < 0)
        return swept;
    /* Dealing sweeps the dead among the waiters, and starts the second of the stopped. */
    if (swept > 0 || share == SHARE_WITHHELD)
        gn_queue_advance(&p->segment);
    /* Even if we swept nobody: another sweeper may have been quicker. */
    share = gn_grant_take(p, want, ticket, true, &openings);
    return share > SHARE_FOUND ? -EAGAIN : share;
}

static bool patrol_due(const struct view *view)
{
    /* Relaxed, here and below: it only spreads the work. */
    return gn_moment_reached(shared_peek(&view->header->patrol_at), PATROL_SERVED_MS);
}

static int patrol(struct participant *p)
{
    const struct view *view = &p->segment.view;
    int64_t start = gn_clock_ms();

    shared_poke(&view->header->patrol_at, gn_moment() + PATROL_MS);

    struct line_survey survey = gn_line_survey(view, TICKET_LAST);
    int swept = sweep_for(p, survey.cap);

    if (swept < 0)
        return swept;
    /* Deaths come in crowds, and the sweep may have stopped short: let the next one awake go on. */
    if (swept > 0)
        shared_poke(&view->header->patrol_at, 0);
    gn_queue_advance(&p->segment);
    if (swept > 0)
        return 0;

    int64_t rest = gn_doorbell_answered(&p->segment) ? PATROL_SERVED_MS : rest_after(start);

    if (rest > PATROL_MS)
        shared_poke(&view->header->patrol_at, gn_moment() + (uint32_t)rest);
    return 0;
}

/*
 * Sleeps until it is time for another look. One who has left a share to others
 * looks again soon, to see that they come for it.
 */
static int doze(struct participant *p, const struct wait *wait, bool withheld, int64_t deadline)
{
    const struct view *view = &p->segment.view;
    int64_t period = 0;

    for (int64_t left; (left = deadline - gn_clock_ms()) > 0;) {
        if (period == 0) {
            uint32_t ahead = withheld ? 0 : gn_line_survey(view, wait->ticket).ahead;

            period = least(DOZE_MS * ((int64_t)ahead + 1), DOZE_LONGEST_MS);
        }

        int woken = gn_futex_wait(&p->me.record->called, least(period, left));
        int error = gn_segment_check(&p->segment);

        if (error < 0 || woken != -ETIMEDOUT)
            return error < 0 ? error : woken;
        if (withheld || patrol_due(view))
            return 0;
    }
    return -EINPROGRESS;
}

/* One look from the queue, which comes to an enum share or an error. */
static int look(struct participant *p, struct wait *wait, const struct want *want)
{
    const struct view *view = &p->segment.view;
    /* A test ends in a release, which calls everybody; so it must not be made at every call. */
    int64_t start = want->barred != NULL ? gn_clock_ms() : 0;
    bool retest = want->barred != NULL && start >= wait->retest_at;
    uint64_t openings;

    gn_queue_look(&p->me);
    if (gn_capped_cancelled(wait))
        return -ECANCELED;
    if (gn_want_edition(view) != want->edition || shared_load(&view->header->seal) == SEAL_SHUT)
        return -ESTALE;
    if (retest)
        memset(want->barred, 0, gn_want_size(want) * sizeof(*want->barred));

    int share = gn_grant_take(p, want, wait->ticket, false, &openings);

    if (retest)
        wait->retest_at = gn_clock_ms() + PATROL_MS / 2 + rest_after(start);
    if (share == SHARE_USELESS)
        gn_queue_decline(&p->segment, &p->me, want, openings);
    return share;
}

static void join(struct participant *p, struct wait *wait, const struct want *want)
{
    /* The ages in a listing count from the start of a wait, and then from its end. */
    if (wait->ticket == 0)
        gn_card_touch(&p->segment.view, &p->me);
    wait->ticket = gn_queue_join(&p->segment.view, &p->me, want, wait->ticket);
    wait->edition = want->edition;
    wait->in_line = true;
}

int gn_capped_wait(struct participant *p, struct wait *wait, const struct want *want,
                   int64_t deadline)
{
    if (!wait->in_line && wait->ticket != 0 && gn_clock_ms() - wait->left_at > RETRY_WITHIN_MS)
        wait->ticket = 0;
    if (wait->ticket == 0) {
        /* No ticket without need: a queue slows every release, and holds up those who only try. */
        uint64_t openings;
        int share = gn_grant_take(p, want, TICKET_LAST, false, &openings);

        if (share <= SHARE_FOUND)
            return share;
        wait->retest_at = gn_clock_ms() + PATROL_MS / 2;
    }
    if (!wait->in_line || wait->edition != want->edition)
        join(p, wait, want);
    for (;;) {
        int share = look(p, wait, want);

        if (share <= SHARE_FOUND)
            return share;

        /* If the patrol finds us a share, it calls us like anybody else. */
        int error = patrol_due(&p->segment.view) ? patrol(p) : 0;

        if (error == 0)
            error = doze(p, wait, share == SHARE_WITHHELD, deadline);
        if (error < 0)
            return error;
    }
}

void gn_capped_leave(struct participant *p, struct wait *wait, int result)
{
    /* A damaged segment may no longer be there to write to. */
    if (wait->in_line && result != -EUCLEAN) {
        if (result == 0)
            gn_card_touch(&p->segment.view, &p->me);
        gn_queue_leave(&p->segment, &p->me);
    }
    wait->in_line = false;
    if (result == -EINTR)
        wait->left_at = gn_clock_ms();
    else
        wait->ticket = 0;
}

void gn_capped_cancel(const struct participant *p, struct wait *wait)
{
    uint32_t uncalled = 0;

    /* Pairs with gn_queue_look(): the waiter sees the flag, or does not clear this call. */
    atomic_store(&wait->cancelled, true);
    shared_swap_if(&p->me.record->called, &uncalled, gn_moment());
    gn_futex_wake(&p->me.record->called);
}
