#include "protocol/queue.h"

#include "network/splitter.h"
#include "os/wait.h"

uint64_t gn_queue_join(const struct view *view, const struct tenant *me, uint32_t cap)
{
    shared_store(&me->record->ticket, 0);
    shared_store(&me->record->called, 0);
    /* Before the draw: note_quiet() must find everybody whose ticket it has counted. */
    shared_store(&me->record->cap, cap);

    uint64_t ticket = shared_add(&view->header->tickets, 1) + 1;

    shared_store(&me->record->ticket, ticket);
    return ticket;
}

void gn_queue_look(const struct tenant *me)
{
    shared_store(&me->record->called, 0);
    /* Pairs with gn_splitter_leave(): either we see the open door, or they see us waiting. */
    shared_fence(); /* look */
}

void gn_queue_leave(const struct view *view, const struct tenant *me)
{
    shared_store(&me->record->cap, 0);
    /* Pairs with gn_splitter_leave(): either we see the open door, or they pass us over. */
    shared_fence(); /* dequeue */
    gn_queue_advance(view);
}

/* The cap that a record waits under, or 0. A sweeper vacates a record and leaves the rest. */
static uint32_t waiting_cap(const struct record *record)
{
    uint32_t cap = shared_load(&record->cap);

    return cap != 0 && place_state(shared_load(&record->place)) != PLACE_VACANT ? cap : 0;
}

static bool overdue(const struct record *record)
{
    uint32_t called = shared_load(&record->called);

    return called != 0 && gn_moment_past(called, QUEUE_PATIENCE_MS);
}

/* A waiter behind a closed door takes up that name, and must not count for a second one. */
static bool served(const struct view *view, const struct record *record)
{
    uint64_t place = shared_load(&record->place);
    uint32_t s = place_splitter(place);

    return place_state(place) == PLACE_HOLDING ||
           (place_state(place) == PLACE_INSIDE && s < view->mapped && !gn_splitter_open(view, s));
}

/* The waiter after `waiter` whose cap admits s, and that has not been given up on. */
static bool next_admitted(const struct view *view, uint32_t s, uint64_t before,
                          struct waiter *waiter)
{
    uint32_t window = gn_view_window(view);
    struct waiter first = {.ticket = before};

    for (uint32_t i = 0; i < window; i++) {
        struct record *record = gn_view_record(view, i);

        if (waiting_cap(record) <= s)
            continue;

        /* One that has yet to store its ticket has yet to look, and needs no call. */
        uint64_t ticket = shared_load(&record->ticket);

        if (ticket > waiter->ticket && ticket < first.ticket && !overdue(record))
            first = (struct waiter){record, ticket};
    }
    if (first.record != NULL)
        *waiter = first;
    return first.record != NULL;
}

bool gn_queue_next(const struct view *view, uint32_t s, uint64_t before, struct waiter *waiter)
{
    while (next_admitted(view, s, before, waiter)) {
        if (!served(view, waiter->record))
            return true;
    }
    return false;
}

/* An earlier call keeps its time, or a stream of calls would cover for a stopped waiter. */
static bool mark_called(const struct waiter *waiter)
{
    uint32_t uncalled = 0;

    return shared_swap_if(&waiter->record->called, &uncalled, gn_moment());
}

void gn_queue_remind(const struct waiter *waiter)
{
    if (mark_called(waiter))
        gn_futex_wake(&waiter->record->called);
}

bool gn_queue_wake(const struct view *view, uint32_t s)
{
    struct waiter waiter = {0};
    uint32_t ceiling = shared_load(&view->header->ceiling);

    if (ceiling != 0 && s >= ceiling)
        return false;
    /* Tickets drawn from now on belong to those who will see the door for themselves. */
    uint64_t before = shared_load(&view->header->tickets) + 1;

    while (next_admitted(view, s, before, &waiter)) {
        mark_called(&waiter);
        if (gn_futex_wake(&waiter.record->called))
            break;
    }
    return waiter.record != NULL;
}

bool gn_queue_wake_lowest(const struct view *view)
{
    uint32_t s = 0;

    /* A door that we have not mapped may well be open, and a needless call does no harm. */
    while (s < view->mapped && s < view->capacity && !gn_splitter_open(view, s))
        s++;
    return gn_queue_wake(view, s);
}

struct queue_survey gn_queue_survey(const struct view *view, uint64_t ticket)
{
    struct queue_survey survey = {0};
    uint32_t window = gn_view_window(view);

    for (uint32_t i = 0; i < window; i++) {
        const struct record *record = gn_view_record(view, i);
        uint32_t cap = waiting_cap(record);

        if (cap == 0)
            continue;
        if (cap > survey.cap)
            survey.cap = cap;

        uint64_t theirs = shared_load(&record->ticket);

        if (theirs != 0 && theirs < ticket && !overdue(record))
            survey.ahead++;
    }
    return survey;
}

/*
 * Gives releases their fast path back once the queue is empty. A count of
 * waiters would do the same, until a crash left it wrong for ever.
 */
static void note_quiet(const struct view *view)
{
    uint64_t quiet = shared_load(&view->header->quiet);
    uint64_t tickets = shared_load(&view->header->tickets);

    if (gn_queue_survey(view, TICKET_LAST).cap != 0)
        return;
    while (!shared_swap_if(&view->header->quiet, &quiet, tickets) && quiet < tickets)
        continue;
}

void gn_queue_advance(const struct view *view)
{
    /* With no door to offer, still rouse the new first in line: it now patrols. */
    if (gn_queue_busy(view) && !gn_queue_wake_lowest(view) && !gn_queue_wake(view, 0))
        note_quiet(view);
}
