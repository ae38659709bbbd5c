#include "protocol/queue.h"

#include "network/splitter.h"
#include "os/wait.h"
#include "protocol/intent.h"
#include "protocol/sweep.h"

enum {
    /* Calls that may be out at once. More would only crowd the processors: each who leaves deals.
     */
    CALLS_MAX = LINE_BATCH,
    CALL_AGAIN_MS = 20,
};

uint64_t gn_queue_join(const struct view *view, const struct tenant *me, const struct want *want,
                       uint64_t ticket)
{
    struct card *card = gn_view_card(view, me->index);

    shared_store(&me->record->ticket, ticket);
    shared_store(&me->record->called, 0);
    if (want->kind != 0) {
        shared_store(&card->wish.kind, want->kind);
        shared_store(&card->wish.filter[0], want->filter[0]);
        shared_store(&card->wish.filter[1], want->filter[1]);
    }
    gn_intent_write(me, gn_want_intent(want));
    /* Before the draw: note_quiet() must find everybody whose ticket it has counted. */
    shared_store(&me->record->cap, want->cap);

    /* Even one who has a ticket draws, since that is what makes the queue busy. */
    uint64_t drawn = shared_add(&view->header->tickets, 1) + 1;

    if (ticket != 0)
        return ticket;
    shared_store(&me->record->ticket, drawn);
    return drawn;
}

void gn_queue_look(const struct tenant *me)
{
    shared_store(&me->record->called, 0);
    /* Pairs with gn_splitter_leave(): either we see the open door, or they see us waiting. */
    shared_fence(); /* look */
}

enum answer { WOKEN, AWAKE, CALLED_BEFORE, DEAD };

static enum answer call(struct segment *segment, const struct waiter *waiter)
{
    _Atomic uint32_t *called = &gn_view_record(&segment->view, waiter->index)->called;
    uint32_t when = 0;
    /* An earlier call keeps its time, or a stream of calls would cover for a stopped waiter. */
    bool first = shared_swap_if(called, &when, gn_moment());

    /* Also after a call that has long had no effect: its maker may have died before it woke. */
    if ((first || gn_moment_past(when, CALL_AGAIN_MS)) && gn_futex_wake(called))
        return WOKEN;
    if (!first)
        return CALLED_BEFORE;
    return gn_sweep_record(segment, waiter->index) > 0 ? DEAD : AWAKE;
}

/* The first open door from s on, or UINT32_MAX. One that cannot be mapped may well be open. */
static uint32_t next_open(struct segment *segment, uint32_t s)
{
    for (uint32_t limit = gn_queue_limit(&segment->view, UINT32_MAX); s < limit; s++) {
        if (gn_segment_reach(segment, s) < 0 || gn_splitter_open(&segment->view, s))
            return s;
    }
    return UINT32_MAX;
}

/* Tickets drawn from now on belong to those who will see the doors for themselves. */
static void begin_line(struct line *line, const struct view *view)
{
    gn_line_begin(line, view, shared_load(&view->header->tickets) + 1);
}

/*
 * Calls the waiters of a line until one was asleep, so that the second of all
 * who are stopped starts at once. With `like`, only those of that one's kind.
 */
static bool rouse(struct segment *segment, struct line *line, const struct waiter *like)
{
    struct waiter waiter;

    while (gn_line_next(line, &waiter)) {
        if ((like == NULL || waiter.kind == like->kind) &&
            shared_load(&gn_view_record(&segment->view, waiter.index)->called) == 0 &&
            call(segment, &waiter) == WOKEN)
            return true;
    }
    return false;
}

/* Rouses one who could have the share of the waiter at which `line` stands. */
static bool rouse_successor(struct segment *segment, const struct line *line,
                            const struct waiter *waiter)
{
    struct line rest = *line;

    return rouse(segment, &rest, waiter);
}

static bool rouse_first(struct segment *segment)
{
    struct line line;

    begin_line(&line, &segment->view);
    return rouse(segment, &line, NULL);
}

/* Returns whether it called anybody, and sets *watch if one is left that nobody watches. */
static bool call_those_due(struct segment *segment, bool *watch)
{
    struct waiter waiter;
    struct line line;
    uint32_t calls = 0;
    bool called = false;

    begin_line(&line, &segment->view);
    line.door = next_open(segment, 0);
    while (calls < CALLS_MAX && gn_line_next(&line, &waiter)) {
        if (!waiter.declined) {
            enum answer answer = call(segment, &waiter);

            if (answer == DEAD)
                continue;
            called = true;
            /* Only those count who are sure to leave, and so to deal on. */
            calls += waiter.kind == 0 && waiter.count == 1;
            if (answer == AWAKE && !rouse_successor(segment, &line, &waiter))
                *watch = true;
            for (; waiter.kind == 0 && waiter.count > 0 && line.door < waiter.cap; waiter.count--)
                line.door = next_open(segment, line.door + 1);
        }
        gn_line_skip_kind(&line, waiter.kind);
    }
    return called;
}

/*
 * Gives releases their fast path back once the queue is empty. A count of
 * waiters would do the same, until a crash left it wrong for ever.
 */
static void note_quiet(const struct view *view)
{
    uint64_t quiet = shared_load(&view->header->quiet);
    uint64_t tickets = shared_load(&view->header->tickets);

    if (gn_line_survey(view, TICKET_LAST).cap != 0)
        return;
    while (!shared_swap_if(&view->header->quiet, &quiet, tickets) && quiet < tickets)
        continue;
}

static void deal(struct segment *segment, bool watch)
{
    if (!gn_queue_busy(&segment->view))
        return;

    bool somebody = call_those_due(segment, &watch);

    if (watch && rouse_first(segment))
        somebody = true;
    if (!somebody)
        note_quiet(&segment->view);
}

void gn_queue_advance(struct segment *segment)
{
    if (!gn_queue_busy(&segment->view))
        return;
    /* A look reads this before the doors, so one that missed the opening declines too early. */
    shared_add(&segment->view.header->openings, 1);
    /* Out of a pool that has been shut, each sleeper leads the next. */
    deal(segment, shared_load(&segment->view.header->seal) == SEAL_SHUT);
}

void gn_queue_decline(struct segment *segment, const struct tenant *me, const struct want *want,
                      uint64_t openings)
{
    /* Relaxed, both: we alone write them. To deal for old news could go back and forth for ever. */
    if ((shared_peek(&me->record->intent) & INTENT_DECLINED) != 0 &&
        shared_peek(&me->record->item) == openings)
        return;
    gn_intent_write_item(me, gn_want_intent(want), INTENT_DECLINED, openings);
    /* Pairs with gn_queue_look(): one who has left us a share sees this, or is called again. */
    shared_fence(); /* decline */
    deal(segment, false);
}

void gn_queue_leave(struct segment *segment, const struct tenant *me)
{
    shared_store(&me->record->cap, 0);
    /* Pairs with gn_splitter_leave(): either we see the open door, or they pass us over. */
    shared_fence(); /* dequeue */
    deal(segment, true);
}
