#include "protocol/capped.h"

#include "os/wait.h"
#include "pool/card.h"
#include "pool/doorbell.h"
#include "protocol/sweep.h"

enum {
    PATROL_MS = 100,         /* how often the first in line looks for dead holders */
    PATROL_SERVED_MS = 1000, /* the same, when a daemon should be doing that */
    PATROL_SLOWEST_MS = 2000,
    PATROL_REST = 10, /* sleep at least this many times as long as a patrol takes */
    NOTICE_MS = 1000,
    BACKOFF_DOUBLINGS = 8,
};

/* What the search for a door comes to when it finds none. */
enum { ALL_CLOSED = -EAGAIN, ALL_SPOKEN_FOR = -EBUSY };

/*
 * One pass over the doors, without hints. Deals the open ones out to the
 * waiters before `ticket`, in order, and returns the first that is left over.
 */
static int deal_doors(struct participant *p, uint32_t limit, uint64_t ticket, uint64_t *digest)
{
    const struct view *view = &p->segment.view;
    struct waiter waiter = {0};
    int result = ALL_CLOSED;

    *digest = 0;
    for (uint32_t s = 0; s < limit; s++) {
        int error = gn_segment_reach(&p->segment, s);

        if (error < 0)
            return error;

        uint64_t stamp = shared_load(&gn_view_splitter(view, s)->door);

        *digest = (*digest ^ *digest >> 32 ^ stamp) * UINT64_C(0x9e3779b97f4a7c15);
        if (stamp != 0)
            continue;
        if (!gn_queue_busy(view) || !gn_queue_next(view, s, ticket, &waiter))
            return (int)s;
        gn_queue_remind(&waiter);
        result = ALL_SPOKEN_FOR;
    }
    return result;
}

static bool found_none(int result)
{
    return result == ALL_CLOSED || result == ALL_SPOKEN_FOR;
}

/* Returns a name, or what two like passes over the doors came to. */
static int take_share(struct participant *p, uint32_t cap, uint64_t ticket)
{
    for (uint32_t doublings = 1;; doublings += doublings < BACKOFF_DOUBLINGS) {
        uint32_t limit = gn_capped_limit(&p->segment.view, cap);
        uint64_t first = 0;
        uint64_t second = 0;
        int s = deal_doors(p, limit, ticket, &first);

        if (found_none(s))
            s = deal_doors(p, limit, ticket, &second);
        if (s >= 0 && gn_participant_visit(p, (uint32_t)s) == STOP)
            return s;
        if (s < 0 && (!found_none(s) || first == second))
            return s;
        gn_spin(gn_participant_random(p) % (1U << doublings));
    }
}

/* Takes a name if one can be had by sweeping the dead, be they holders or waiters. */
static int take_or_reclaim(struct participant *p, uint32_t cap, uint64_t ticket)
{
    int s = take_share(p, cap, ticket);

    for (int swept = 1; found_none(s) && swept > 0;) {
        swept = gn_sweep_blockers(&p->segment, gn_capped_limit(&p->segment.view, cap));
        if (swept < 0)
            return swept;
        /* Even if we swept nobody: another sweeper may have been quicker. */
        s = take_share(p, cap, ticket);
    }
    return found_none(s) ? -EAGAIN : s;
}

struct wait {
    uint32_t cap;
    uint64_t ticket;
    int64_t deadline;
    int64_t notice_at;
    int64_t rest_ms; /* the least sleep that the last patrol has earned */
    bool patrol_due;
};

/* Without a daemon, nobody else would notice a dead holder. One patrol serves every waiter. */
static int patrol(struct participant *p, struct wait *wait, uint32_t highest_cap)
{
    const struct view *view = &p->segment.view;
    int64_t start = gn_clock_ms();

    shared_add(&view->header->patrols, 1);

    int swept = gn_sweep_blockers(&p->segment, gn_capped_limit(view, highest_cap));

    /* Makes up for a caller that died before its call, and passes stopped waiters. */
    if (swept >= 0)
        gn_queue_wake_lowest(view);
    wait->rest_ms = (gn_clock_ms() - start) * PATROL_REST;
    wait->patrol_due = false;
    return swept;
}

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/*
 * Sleeps until we are called, or it is time to act. The further back in line,
 * the longer between looks, and a look is over at once if somebody has patrolled.
 */
static int doze(struct participant *p, struct wait *wait, uint32_t ahead)
{
    _Atomic uint32_t *patrols = &p->segment.view.header->patrols;
    int64_t period = gn_doorbell_answered(&p->segment) ? PATROL_SERVED_MS : PATROL_MS;

    period = least(period * (ahead + 1), PATROL_SLOWEST_MS);
    if (period < wait->rest_ms)
        period = wait->rest_ms;
    for (;;) {
        uint32_t seen = shared_peek(patrols); /* Relaxed: it only saves work. */
        int64_t left = least(wait->deadline, wait->notice_at) - gn_clock_ms();

        if (left <= 0)
            return 0;

        int woken = gn_futex_wait(&p->me.record->called, least(period, left));
        int error = gn_segment_check(&p->segment);

        if (error < 0 || woken != -ETIMEDOUT)
            return error < 0 ? error : woken;
        if (ahead == 0 || shared_peek(patrols) == seen) {
            wait->patrol_due = true;
            return 0;
        }
    }
}

/* What to do between two looks at the doors, the first of which came to `found`. */
static int bide(struct participant *p, struct wait *wait, int found,
                const struct wait_notice *notice)
{
    const struct view *view = &p->segment.view;
    struct queue_survey survey = gn_queue_survey(view, wait->ticket);

    if (notice != NULL && gn_clock_ms() >= wait->notice_at) {
        wait->notice_at = INT64_MAX;
        notice->call(notice->context, gn_capped_limit(view, wait->cap), survey.ahead + 1);
    }
    if (wait->patrol_due)
        return patrol(p, wait, survey.cap);
    if (found == ALL_CLOSED)
        return doze(p, wait, survey.ahead);

    /* A door stands open for somebody ahead. See that they live, and keep an eye on them. */
    int swept = gn_sweep_blockers(&p->segment, 0);

    return swept != 0 ? swept : doze(p, wait, 0);
}

static int wait_in_line(struct participant *p, struct wait *wait, const struct wait_notice *notice)
{
    while (gn_clock_ms() < wait->deadline) {
        gn_queue_look(&p->me);

        int s = take_share(p, wait->cap, wait->ticket);

        if (!found_none(s))
            return s;

        int error = bide(p, wait, s, notice);

        if (error < 0)
            return error;
    }

    int s = take_or_reclaim(p, wait->cap, wait->ticket);

    return s == -EAGAIN ? -ETIMEDOUT : s;
}

int gn_capped_contend(struct participant *p, uint32_t cap, int64_t timeout_ms,
                      const struct wait_notice *notice)
{
    const struct view *view = &p->segment.view;

    if (timeout_ms == 0)
        return take_or_reclaim(p, cap, TICKET_LAST);

    /* No ticket without need: a queue slows every release, and holds up those who only try. */
    int s = take_share(p, cap, TICKET_LAST);

    if (!found_none(s))
        return s;

    int64_t now = gn_clock_ms();
    struct wait wait = {
        .cap = cap,
        /* The clock is truncated to milliseconds, and a timeout must not come early. */
        .deadline = timeout_ms < 0 ? INT64_MAX : now + timeout_ms + 1,
        .notice_at = notice != NULL ? now + NOTICE_MS : INT64_MAX,
        .patrol_due = !gn_queue_busy(view),
    };

    /* The ages in a listing count from the start of a wait, and then from its end. */
    gn_card_touch(view, &p->me);
    wait.ticket = gn_queue_join(view, &p->me, cap);
    s = wait_in_line(p, &wait, notice);
    if (s >= 0)
        gn_card_touch(view, &p->me);
    /* A damaged segment may no longer be there to write to. */
    if (s != -EUCLEAN)
        gn_queue_leave(view, &p->me);
    return s;
}
