#include "protocol/wait.h"

#include "os/wait.h"
#include "pool/info.h"
#include "pool/notify.h"
#include "protocol/check.h"
#include "protocol/nested.h"
#include "protocol/recheck.h"
#include "protocol/sweep.h"
#include "shm/flags.h"
#include "util/assertion.h"

enum {
    SLEEP_MS = 100, /* for the first waiter; each position further back adds as much */
    SLEEP_LONGEST_MS = 2000,
    SWEEP_MS = 80,          /* below SLEEP_MS, so that the first waiter always finds a sweep due */
    SWEEP_DAEMON_MS = 800,  /* when a daemon is sweeping; also the longest pause */
    PAUSE_FACTOR = 10,      /* after work that has found nothing, pause this many times as long */
    RECHECK_SLOW_MS = 1000, /* the life of a refusal, if the caller runs the check */
    SAME_TICKET_MS = 1000,  /* how soon after -EINTR a call gets the same ticket */
    TRY_COLLIDING_MS = 250, /* how long a try goes on while it keeps colliding */
};

/* The steps of a wait return one of these, an enum take_result, or a negative errno value. */
enum wait_result {
    WAIT_SCAN_AGAIN = TAKE_COLLIDED + 1, /* the handle is in the queue, and its next scan is due */
    WAIT_TIME_UP,
};

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t pause_after(int64_t start)
{
    return least((gn_clock_ms() - start) * PAUSE_FACTOR, SWEEP_DAEMON_MS);
}

/* 0 unless the pool has been shut, or its settings have changed since the want was resolved. */
static int check_pool(const struct view *view, const struct want *want)
{
    uint32_t state = shared_load(&view->header->state);

    if (state != POOL_OPEN)
        return state == POOL_SHUT ? -EREMCHG : -EUCLEAN;
    return gn_want_edition(view) == want->edition ? 0 : -ESTALE;
}

/* Like check_pool(), but returns -ECANCELED if another process has cancelled the wait. */
static int check_all(const struct handle *h, const struct wait_state *wait, const struct want *want)
{
    if (gn_queue_cancelled(&h->segment.view, &h->me, &wait->member))
        return -ECANCELED;
    return check_pool(&h->segment.view, want);
}

static int take(struct handle *h, struct wait_state *wait, struct want *want, enum take_mode mode,
                struct scan_result *scan)
{
    wait->last_turn = gn_queue_turn(&h->me, wait->member.ticket);
    want->flags = wait->member.queued ? wait->member.summary.flags : gn_summary_flags(want);

    int result = gn_take(h, want, wait->last_turn, mode, scan);

    wait->reserver = scan->hindrance.strongest;
    return result;
}

/*
 * Frees the names of dead holders, and of stopped callers that are in a check. It looks at the
 * names below `max`, or at all names if a value may be held under any. Returns how many it freed.
 */
static int sweep_below(struct handle *h, uint32_t max)
{
    const struct view *view = &h->segment.view;
    bool anywhere = max == UINT32_MAX || shared_load(&view->header->mixed) != 0;
    int swept = gn_sweep_blockers(&h->segment, anywhere ? UINT32_MAX : gn_want_limit(view, max),
                                  shared_peek(&h->me.record->pid_ns));
    int revoked = swept >= 0 ? gn_check_revoke_stopped(&h->segment) : swept;

    return revoked < 0 ? revoked : swept + revoked;
}

/* TAKE_TOO_FEW means that the names are held by the living, or reserved for earlier waiters. */
static int try_once(struct handle *h, struct wait_state *wait, struct want *want)
{
    struct scan_result scan = {0};
    int result = take(h, wait, want, TAKE_OR_PROVE_FULL, &scan);

    if (result != TAKE_TOO_FEW)
        return result;

    int swept = sweep_below(h, want->items != NULL ? UINT32_MAX : want->max);

    if (swept < 0)
        return swept;
    /* This also sweeps dead waiters, and starts the timeout of stopped waiters. */
    if (swept > 0 || scan.hindrance.strongest.use != USE_FREE || want->check != 0)
        gn_queue_advance_from(&h->segment, h->me.index);
    /* Even if we have swept nobody: another sweeper may have been quicker. */
    return take(h, wait, want, TAKE_OR_PROVE_FULL, &scan);
}

static int try_last(struct handle *h, struct wait_state *wait, struct want *want, int64_t deadline)
{
    /* A caller that only tries gets what it would get if it joined the queue. */
    if (!wait->member.queued)
        wait->member.ticket = gn_queue_place(&h->segment.view, want, &wait->member);

    int result = try_once(h, wait, want);

    /* A collision does not show that the pool is full, so a mere try goes on for a moment. */
    if (result == TAKE_COLLIDED && deadline == DEADLINE_NOW) {
        int64_t end = gn_clock_ms() + TRY_COLLIDING_MS;

        while (result == TAKE_COLLIDED && gn_clock_ms() < end)
            result = gn_wait_cancelled(wait) ? -ECANCELED : try_once(h, wait, want);
    }
    return result;
}

static bool periodic_sweep_due(const struct view *view)
{
    /* Relaxed, here and below: the word only spreads the work. */
    return gn_moment_reached(shared_peek(&view->header->periodic_sweep_at), SWEEP_DAEMON_MS);
}

static int periodic_sweep(struct handle *h)
{
    const struct view *view = &h->segment.view;
    int64_t start = gn_clock_ms();

    shared_poke(&view->header->periodic_sweep_at, gn_moment() + SWEEP_MS);

    int swept = sweep_below(h, gn_queue_highest_max(view));

    if (swept < 0)
        return swept;
    /* Processes often die together, and a sweep may test only some, so the next is due at once. */
    if (swept > 0)
        shared_poke(&view->header->periodic_sweep_at, 0);
    /* Older releases do not update the cached list of the first waiters (iterator.h). */
    gn_iterator_discard_front(view);
    gn_queue_sweep_front(&h->segment, h->me.index);
    gn_queue_advance_from(&h->segment, h->me.index);
    if (swept > 0)
        return 0;

    int64_t pause = gn_notify_answered(&h->segment) ? SWEEP_DAEMON_MS : pause_after(start);

    if (pause > SWEEP_MS)
        shared_poke(&view->header->periodic_sweep_at, gn_moment() + (uint32_t)pause);
    return 0;
}

int64_t gn_wait_period(const struct view *view, const struct wait_state *wait)
{
    uint32_t ahead = gn_queue_count_before(view, wait->last_turn, SLEEP_LONGEST_MS / SLEEP_MS - 1);

    return SLEEP_MS * ((int64_t)ahead + 1);
}

/* Whether an earlier waiter is in the way, with a reservation or a refusal that may last long. */
static bool held_back(const struct wait_state *wait, const struct want *want)
{
    return wait->reserver.use == USE_RESERVED_IN_PART ||
           gn_want_count_verdicts(want, VERDICT_INHERITED) != 0;
}

/* The enclosing holders of one waiter may matter to another, so every long wait needs them. */
static bool needs_search(const struct wait_state *wait, const struct want *want)
{
    return wait->search_at != 0 && (held_back(wait, want) || gn_clock_ms() >= wait->search_at);
}

static bool recheck_is_due(const struct wait_state *wait)
{
    return wait->recheck_at != 0 && gn_clock_ms() >= wait->recheck_at;
}

/* Returns WAIT_SCAN_AGAIN, WAIT_TIME_UP or an error. */
static int sleep_in_queue(struct handle *h, struct wait_state *wait, const struct want *want,
                          const struct scan_result *scan, int64_t deadline)
{
    const struct view *view = &h->segment.view;
    bool overdue = recheck_is_due(wait);
    /* No wake-up says that an earlier waiter is skipped, or that we may move ahead or check. */
    bool scan_at_timeout = scan->behind_late_waiter || want->enclosing_count != 0 || overdue;
    int64_t end = wait->recheck_at != 0 && !overdue ? least(wait->recheck_at, deadline) : deadline;
    int64_t period = scan->behind_late_waiter ? SLEEP_MS : gn_wait_period(view, wait);
    bool first = period == SLEEP_MS && !scan->behind_late_waiter;

    if (!first)
        gn_deaths_ignore(&wait->deaths);
    for (;;) {
        /* Even with no time left: the watch goes on between the calls of a caller that polls. */
        if (first && gn_deaths_watch(&wait->deaths, &h->segment, &h->me))
            return WAIT_SCAN_AGAIN;

        int64_t left = end - gn_clock_ms();

        if (left <= 0)
            return end < deadline ? WAIT_SCAN_AGAIN : WAIT_TIME_UP;

        int woken = gn_futex_wait(&h->me.record->woken_at, least(period, left));
        int error = gn_segment_check(&h->segment);

        if (error < 0)
            return error;
        if (woken != -ETIMEDOUT)
            return woken < 0 ? woken : WAIT_SCAN_AGAIN;
        if (scan_at_timeout || needs_search(wait, want) || periodic_sweep_due(view) ||
            check_pool(view, want) < 0)
            return WAIT_SCAN_AGAIN;
    }
}

/* The timer stays due for as long as the waiter has refusals and may check none of them. */
static int expire_refusals(struct handle *h, struct wait_state *wait, struct want *want)
{
    if (!recheck_is_due(wait))
        return 0;

    int expired = gn_recheck_expire(&h->segment, want, h->me.index);

    if (expired > 0 || gn_want_count_verdicts(want, VERDICT_REFUSED) == 0)
        wait->recheck_at = 0;
    return expired < 0 ? expired : 0;
}

/* For a waiter that has nothing left to check. */
static void end_round_of_checks(struct handle *h, struct wait_state *wait, struct want *want)
{
    gn_queue_update(&h->segment, &h->me, want, &wait->member);
    if (wait->recheck_at == 0 && gn_want_count_verdicts(want, VERDICT_REFUSED) != 0) {
        int64_t pause = wait->checking_since != 0 ? pause_after(wait->checking_since) : 0;

        wait->recheck_at = gn_clock_ms() + (want->slow_check ? RECHECK_SLOW_MS : SLEEP_MS + pause);
    }
    wait->checking_since = 0;
}

/* Returns whether the waiter has moved ahead in the queue. */
static bool move_ahead_if_nested(struct handle *h, struct wait_state *wait, const struct want *want)
{
    uint64_t ticket = want->enclosing_count != 0 && held_back(wait, want)
                          ? gn_nested_ticket(&h->segment, wait->last_turn)
                          : 0;

    if (ticket != 0)
        gn_queue_move(&h->segment, &h->me, ticket, &wait->member);
    return ticket != 0;
}

/* Steps 1 and 2. Returns TAKE_WON, WAIT_SCAN_AGAIN or an error. */
static int take_or_join(struct handle *h, struct wait_state *wait, struct want *want)
{
    struct membership *member = &wait->member;

    if (member->queued) {
        /* The want may have been resolved again, or have got enclosing holders. */
        gn_queue_update(&h->segment, &h->me, want, member);
        return WAIT_SCAN_AGAIN;
    }
    if (wait->kept_ticket != 0 && gn_clock_ms() - wait->interrupted_at <= SAME_TICKET_MS &&
        gn_standing_priority(member->standing) == want->priority) {
        member->ticket = wait->kept_ticket;
    } else {
        member->ticket = gn_queue_place(&h->segment.view, want, member);

        /*
         * No ticket without need, since a queue slows every release. But a slow check may end in
         * a refusal long after later callers have arrived, so its caller takes its turn first.
         */
        struct scan_result scan = {0};
        int result = want->slow_check ? TAKE_TOO_FEW : take(h, wait, want, TAKE_IF_FREE, &scan);

        if (result != TAKE_TOO_FEW && result != TAKE_COLLIDED)
            return result;
        /* Listings show how long we have waited. gn_wait_leave() resets the time once served. */
        gn_info_touch(&h->segment.view, &h->me);
    }
    gn_queue_join(&h->segment, &h->me, want, member);
    return WAIT_SCAN_AGAIN;
}

/* Step 3. Returns an enum take_result or an error. */
static int scan_in_queue(struct handle *h, struct wait_state *wait, struct want *want,
                         struct scan_result *scan)
{
    gn_queue_before_scan(&h->me);

    int result = gn_wait_cancelled(wait) ? -ECANCELED : check_all(h, wait, want);

    if (result == 0)
        result = expire_refusals(h, wait, want);
    if (result == 0)
        result = take(h, wait, want, TAKE_OR_CHECK_PART, scan);
    return result == TAKE_TOO_FEW && needs_search(wait, want) ? -EDEADLK : result;
}

/* Steps 3 to 5. Returns TAKE_WON, WAIT_TIME_UP or an error. */
static int wait_in_queue(struct handle *h, struct wait_state *wait, struct want *want,
                         int64_t deadline)
{
    for (;;) {
        struct scan_result scan = {0};
        int result = scan_in_queue(h, wait, want, &scan);

        if (result != TAKE_TOO_FEW && result != TAKE_COLLIDED)
            return result;
        if (result == TAKE_TOO_FEW && move_ahead_if_nested(h, wait, want))
            continue;
        /* After collisions, the sleep below ends at once, but still honours the deadline. */
        if (result == TAKE_COLLIDED)
            gn_queue_wake_self(h->me.record);
        else if (want->check != 0)
            end_round_of_checks(h, wait, want);
        if (result == TAKE_TOO_FEW && wait->member.summary.error < 0)
            return wait->member.summary.error;
        /* If the sweep frees what we wait for, it wakes us like any other waiter. */
        bool sweeps = gn_deaths_noticed(&wait->deaths) || periodic_sweep_due(&h->segment.view);

        result = sweeps ? periodic_sweep(h) : 0;
        if (result == 0)
            result = sleep_in_queue(h, wait, want, &scan, deadline);
        if (result != WAIT_SCAN_AGAIN)
            return result;
    }
}

/* For names that were won, and are not to be kept. */
static void give_back(struct handle *h, struct wait_state *wait, struct want *want)
{
    /* New refusals go first, so that no waiter with the same check takes the values in vain. */
    if (wait->member.queued)
        gn_queue_publish(&h->segment, &h->me, want, &wait->member);
    gn_take_give_back(h, want);
    gn_flags_write(&h->me, wait->member.queued ? wait->member.summary.flags : 0);
    /* Pairs with gn_queue_before_scan(): a waiter sees that our check is over, or we wake it. */
    shared_fence();
    gn_queue_advance_from(&h->segment, h->me.index);
}

int gn_wait_contend(struct handle *h, struct wait_state *wait, struct want *want, int64_t deadline,
                    enum at_deadline at_deadline)
{
    const struct view *view = &h->segment.view;
    bool waits = deadline != DEADLINE_NOW || at_deadline == AT_DEADLINE_STAY;
    int result = waits && gn_wait_cancelled(wait) ? -ECANCELED : check_all(h, wait, want);

    if (result < 0)
        return result;
    result = waits ? take_or_join(h, wait, want) : WAIT_TIME_UP;
    if (result == WAIT_SCAN_AGAIN)
        result = wait_in_queue(h, wait, want, deadline);
    if (result == WAIT_TIME_UP && at_deadline == AT_DEADLINE_STAY)
        return -EINPROGRESS;
    if (result == WAIT_TIME_UP)
        result = try_last(h, wait, want, deadline);
    if (result < 0)
        return result;
    gn_assert(result == TAKE_WON || result == TAKE_TOO_FEW || result == TAKE_COLLIDED);
    if (result != TAKE_WON && deadline != DEADLINE_NOW)
        return -ETIMEDOUT;

    /* Whoever shuts a pool then looks for holders. It sees us, or we see the change here. */
    int error = check_pool(view, want);

    if (result != TAKE_WON)
        return error < 0 ? error : -EAGAIN;
    if (error == 0 && want->check == 0 && !gn_queue_close(view, &h->me, &wait->member))
        error = -ECANCELED;
    if (error < 0) {
        give_back(h, wait, want);
    } else if (want->check != 0) {
        if (wait->checking_since == 0)
            wait->checking_since = gn_clock_ms();
        gn_check_begin(h, want);
    }
    return error;
}

int gn_wait_confirm(struct handle *h, struct wait_state *wait, struct want *want)
{
    const struct view *view = &h->segment.view;

    /* A wake-up during the check has had no answer, and must not count as overdue now. */
    shared_store(&h->me.record->woken_at, 0);
    if (gn_check_end(h, want) && check_pool(view, want) == 0 &&
        gn_queue_close(view, &h->me, &wait->member))
        return 0;
    gn_queue_renew(view, &h->me, want, &wait->member);

    int error = gn_recheck_note(want);

    give_back(h, wait, want);
    return error < 0 ? error : -EINPROGRESS;
}

int gn_wait_leave(struct handle *h, struct wait_state *wait, int result)
{
    bool queued = wait->member.queued;

    /* A damaged segment may no longer be there to write to. */
    if (queued && result != -EUCLEAN) {
        if (result == 0)
            gn_info_touch(&h->segment.view, &h->me);
        else if (!gn_queue_close(&h->segment.view, &h->me, &wait->member))
            result = -ECANCELED;
        gn_queue_leave(&h->segment, &h->me, &wait->member);
    }
    gn_deaths_ignore(&wait->deaths);
    wait->kept_ticket = result == -EINTR && queued ? wait->member.ticket : 0;
    if (result == -EINTR)
        wait->interrupted_at = gn_clock_ms();
    wait->member.queued = false;
    wait->member.ticket = 0;
    wait->checking_since = wait->recheck_at = 0;
    return result;
}

void gn_wait_cancel(const struct handle *h, struct wait_state *wait)
{
    /* Pairs with gn_queue_before_scan(): the waiter sees the flag, or this wake-up stays set. */
    atomic_store(&wait->cancelled, true);
    gn_queue_wake_self(h->me.record);
    gn_futex_wake(&h->me.record->woken_at);
}
