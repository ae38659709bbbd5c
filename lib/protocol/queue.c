#include "protocol/queue.h"

#include "os/user.h"
#include "os/wait.h"
#include "protocol/order.h"
#include "protocol/scan.h"
#include "protocol/sweep.h"
#include "shm/flags.h"
#include "util/assertion.h"

enum {
    /* More at once would only crowd the processors. Each waiter that leaves wakes the next. */
    WAKES_MAX = 32,
    WAKE_AGAIN_MS = 20,
};

enum answer {
    ANSWER_WAS_ASLEEP,
    ANSWER_WOKEN_BEFORE,
    ANSWER_NOT_ASLEEP, /* busy, stopped or dead */
};

static enum answer wake(struct segment *segment, uint32_t record)
{
    _Atomic uint32_t *woken_at = &gn_view_record(&segment->view, record)->woken_at;
    uint32_t when = 0;
    /* An earlier time stays, or a stream of wake-ups would keep a stopped waiter from expiring. */
    bool first = shared_swap_if(woken_at, &when, gn_moment());

    /* Also long after an earlier wake-up: its sender may have died before the system call. */
    if ((first || gn_moment_past(when, WAKE_AGAIN_MS)) && gn_futex_wake(woken_at))
        return ANSWER_WAS_ASLEEP;
    if (!first)
        return ANSWER_WOKEN_BEFORE;
    gn_sweep_record(segment, record);
    return ANSWER_NOT_ASLEEP;
}

/* Returns whether it has met any waiter. */
static bool wake_those_due(struct segment *segment, uint32_t own)
{
    uint32_t served = 0;
    uint32_t partial = 0;
    bool somebody = false;
    struct scan scan;

    gn_scan_begin(&scan, segment, TURN_LAST);
    while (served < WAKES_MAX && gn_scan_next(&scan)) {
        uint32_t record = scan.waiter.turn.record;
        bool complete = scan.choice == CHOICE_COMPLETE;
        /* If its want is a guess, only the waiter itself can tell whether it can be served. */
        bool guessed = scan.other.summary == SUMMARY_GUESSED;
        bool busy = record == own || (scan.waiter.flags & FLAG_CHECKING) != 0;

        somebody = true;
        if (complete || guessed ||
            (record != own && partial < WAKES_MAX && gn_scan_would_reserve(&scan))) {
            if (record == own)
                gn_queue_wake_self(gn_view_record(&segment->view, own));
            else if (wake(segment, record) == ANSWER_NOT_ASLEEP && !busy)
                continue;
            /* Only a waiter that is sure to leave the queue is sure to wake the next. */
            served += complete && !guessed && !busy;
            partial += !complete;
        }
        gn_scan_reserve(&scan);
    }
    /* After an error the waiters are left to their periodic sweep (wait.h). */
    gn_scan_end(&scan);
    return somebody;
}

/*
 * Wakes waiters in order until one was asleep. A waiter far back sleeps for long at a time, and
 * must shorten its sleep when it becomes the first (wait.h).
 */
static bool wake_first_sleeper(struct segment *segment)
{
    struct iterator iterator;
    struct waiter waiter;

    gn_iterator_begin(&iterator, &segment->view, TURN_LAST);
    while (gn_iterator_next(&iterator, &waiter)) {
        if (!waiter.woken && !waiter.served &&
            wake(segment, waiter.turn.record) == ANSWER_WAS_ASLEEP)
            return true;
    }
    return false;
}

void gn_queue_sweep_front(struct segment *segment, uint32_t own)
{
    struct iterator iterator;
    struct waiter waiter;
    bool swept = false;

    gn_iterator_begin(&iterator, &segment->view, TURN_LAST);
    while (gn_iterator_next(&iterator, &waiter) && waiter.turn.record != own &&
           gn_sweep_record(segment, waiter.turn.record) > 0)
        swept = true;
    if (swept)
        wake_first_sleeper(segment);
}

uint32_t gn_queue_highest_max(const struct view *view)
{
    uint32_t window = gn_view_window(view);
    uint32_t highest = 0;

    for (uint32_t i = 0; i < window && highest != UINT32_MAX; i++) {
        const struct record *record = gn_view_record(view, i);
        uint32_t max = shared_load(&record->max);
        uint64_t state = max > 0 ? shared_load(&record->state) : 0;

        if (state_phase(state) == PHASE_VACANT)
            continue;
        if ((gn_flags_read(record, state) & (FLAG_FILTERED | FLAG_DECLINED)) != 0)
            max = UINT32_MAX;
        if (max > highest)
            highest = max;
    }
    return highest;
}

/*
 * Makes gn_queue_busy() false if the queue is empty, which gives releases their fast path back.
 * A count of waiters would be simpler, but a crash could leave it wrong for ever.
 */
static void note_if_empty(const struct view *view)
{
    uint64_t quiet = shared_load(&view->header->quiet);
    uint64_t tickets = shared_load(&view->header->tickets);

    if (gn_queue_highest_max(view) != 0)
        return;
    while (!shared_swap_if(&view->header->quiet, &quiet, tickets) && quiet < tickets)
        continue;
}

void gn_queue_advance_from(struct segment *segment, uint32_t own)
{
    if (!gn_queue_busy(&segment->view))
        return;
    /* This ends the declining of the waiters of release 1.1 (FLAG_DECLINED). */
    shared_add(&segment->view.header->openings, 1);
    if (!wake_those_due(segment, own))
        note_if_empty(&segment->view);
}

void gn_queue_advance(struct segment *segment)
{
    gn_queue_advance_from(segment, NO_RECORD);
}

void gn_queue_wake(struct segment *segment, uint32_t record)
{
    wake(segment, record);
}

void gn_queue_wake_all(struct segment *segment)
{
    uint32_t window = gn_view_window(&segment->view);

    shared_add(&segment->view.header->openings, 1);
    for (uint32_t i = 0; i < window; i++) {
        if (shared_load(&gn_view_record(&segment->view, i)->max) != 0)
            wake(segment, i);
    }
}

void gn_queue_wake_self(struct record *record)
{
    uint32_t not_woken = 0;

    shared_swap_if(&record->woken_at, &not_woken, gn_moment());
}

static uint32_t own_user(struct membership *member)
{
    if (!member->knows_user)
        member->user = gn_self_user();
    member->knows_user = true;
    return member->user;
}

uint64_t gn_queue_place(const struct view *view, const struct want *want, struct membership *member)
{
    if (!gn_order_matters(view, want->priority))
        return 0;
    return gn_order_place(view, want->priority, own_user(member));
}

void gn_queue_join(struct segment *segment, const struct record_ref *me, const struct want *want,
                   struct membership *member)
{
    const struct view *view = &segment->view;
    struct record_info *info = gn_view_info(view, me->index);

    gn_assert(!member->queued && want->max != 0);
    if (want->priority == PRIORITY_LOW && shared_load(&view->header->low_priority) == 0)
        shared_store(&view->header->low_priority, 1);
    member->standing = gn_standing_make(me->generation, ++member->serial, want->priority);
    /* Relaxed: nobody uses these fields until `max` is set. */
    shared_poke(&info->user, own_user(member));
    shared_poke(&info->standing, member->standing);
    shared_store(&me->record->ticket, member->ticket);
    shared_store(&me->record->woken_at, 0);
    member->summary = (struct summary_state){0};
    gn_summary_write(segment, me, want, &member->summary);
    gn_flags_write(me, member->summary.flags);
    /* Before the draw: note_if_empty() must find every waiter whose ticket it has counted. */
    shared_store(&me->record->max, want->max);

    /* A waiter that has a ticket draws too, because the draw is what makes the queue busy. */
    uint64_t drawn = gn_order_draw(view);

    if (member->ticket == 0) {
        member->ticket = drawn;
        shared_store(&me->record->ticket, drawn);
    } else {
        gn_iterator_discard_front(view);
    }
    gn_iterator_note_hash(view, member->summary.hash);
    member->queued = true;
}

bool gn_queue_publish(const struct segment *segment, const struct record_ref *me,
                      const struct want *want, struct membership *member)
{
    if (!gn_summary_write(segment, me, want, &member->summary))
        return false;
    gn_iterator_note_hash(&segment->view, member->summary.hash);
    return true;
}

void gn_queue_update(struct segment *segment, const struct record_ref *me, const struct want *want,
                     struct membership *member)
{
    if (!gn_queue_publish(segment, me, want, member))
        return;
    gn_flags_write(me, member->summary.flags);
    shared_store(&me->record->max, want->max);
    /* A front that was made since gn_queue_publish() has the hash of the old flags and max. */
    gn_iterator_discard_front(&segment->view);
    /* Pairs with gn_queue_before_scan(): a later waiter sees the new want, or we wake it. */
    shared_fence(); /* update */
    wake_those_due(segment, me->index);
}

void gn_queue_move(struct segment *segment, const struct record_ref *me, uint64_t ticket,
                   struct membership *member)
{
    gn_assert(member->queued && ticket != 0 && ticket < member->ticket);
    member->ticket = ticket;
    shared_store(&me->record->ticket, ticket);
    gn_iterator_discard_front(&segment->view);
    /* As in gn_queue_update(). */
    shared_fence();
    wake_those_due(segment, me->index);
}

bool gn_queue_cancelled(const struct view *view, const struct record_ref *me,
                        const struct membership *member)
{
    return member->queued &&
           gn_standing_state(shared_load(&gn_view_info(view, me->index)->standing)) ==
               STANDING_CANCELLED;
}

bool gn_queue_close(const struct view *view, const struct record_ref *me,
                    const struct membership *member)
{
    return !member->queued ||
           gn_standing_end(gn_view_info(view, me->index), member->standing, STANDING_CLOSED) ||
           !gn_queue_cancelled(view, me, member);
}

void gn_queue_renew(const struct view *view, const struct record_ref *me, const struct want *want,
                    struct membership *member)
{
    uint32_t renewed = gn_standing_make(me->generation, member->serial, want->priority);
    uint32_t open = member->standing;

    if (member->queued && renewed != open &&
        shared_swap_if(&gn_view_info(view, me->index)->standing, &open, renewed))
        member->standing = renewed;
}

void gn_queue_before_scan(const struct record_ref *me)
{
    shared_store(&me->record->woken_at, 0);
    /* Pairs with gn_splitter_leave(): we see the open door, or the releaser sees us waiting. */
    shared_fence(); /* scan */
}

void gn_queue_leave(struct segment *segment, const struct record_ref *me, struct membership *member)
{
    gn_assert(member->queued);
    member->queued = false;
    shared_store(&me->record->max, 0);
    /* Pairs with gn_splitter_leave(): we see the open door, or the releaser sees that we left. */
    shared_fence(); /* dequeue */
    if (!gn_queue_busy(&segment->view))
        return;

    bool somebody = wake_those_due(segment, NO_RECORD);

    if (!wake_first_sleeper(segment) && !somebody)
        note_if_empty(&segment->view);
}

uint32_t gn_queue_count_before(const struct view *view, struct turn turn, uint32_t enough)
{
    struct iterator iterator;
    struct waiter waiter;
    uint32_t count = 0;

    gn_iterator_begin(&iterator, view, turn);
    while (count < enough && gn_iterator_next(&iterator, &waiter))
        count += (waiter.flags & FLAG_CHECKING) == 0;
    return count;
}

uint32_t gn_queue_position(const struct view *view, struct turn turn)
{
    uint32_t window = gn_view_window(view);
    uint32_t count = 0;

    for (uint32_t i = 0; i < window; i++) {
        uint64_t ticket = gn_iterator_ticket(view, i);

        count += ticket != 0 && ticket < turn.ticket;
    }
    return count;
}
