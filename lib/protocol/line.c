#include "protocol/line.h"

#include "network/splitter.h"
#include "os/wait.h"
#include "protocol/intent.h"

void gn_line_begin(struct line *line, const struct view *view, uint64_t before)
{
    /* As if a whole batch had been read, so that the first step scans. */
    *line = (struct line){.view = view,
                          .before = before,
                          .reach = UINT32_MAX,
                          .found = LINE_BATCH,
                          .next = LINE_BATCH};
    line->openings = shared_load(&view->header->openings);
}

void gn_line_skip_kind(struct line *line, uint64_t kind)
{
    if (kind != 0 && line->kinds < LINE_KINDS)
        line->kind[line->kinds++] = kind;
}

static bool overdue(const struct record *record)
{
    uint32_t called = shared_load(&record->called);

    return called != 0 && gn_moment_past(called, QUEUE_PATIENCE_MS);
}

/* A waiter behind a closed door takes up that name, and must not count for a second one. */
static bool served(const struct view *view, uint64_t place)
{
    uint32_t s = place_splitter(place);

    return place_state(place) == PLACE_HOLDING ||
           (place_state(place) == PLACE_INSIDE && s < view->mapped && !gn_splitter_open(view, s));
}

/* Nobody else knows which names a waiter refuses, so one that refuses any is dealt them all. */
static uint32_t share_of(uint32_t intent)
{
    if ((intent & INTENT_TESTS) != 0 ||
        (intent & (INTENT_LIST | INTENT_DECLINED)) == INTENT_DECLINED)
        return INTENT_COUNT;
    return (intent & INTENT_COUNT) != 0 ? intent & INTENT_COUNT : 1;
}

/* False unless the record is that of a waiter who belongs in this line. */
static bool read_waiter(const struct line *line, uint32_t index, struct waiter *waiter)
{
    const struct record *record = gn_view_record(line->view, index);
    uint32_t cap = shared_load(&record->cap);
    uint64_t place = shared_load(&record->place);
    uint32_t intent = gn_intent_read(record, place);

    *waiter = (struct waiter){
        .index = index, .cap = cap, .count = share_of(intent), .list = (intent & INTENT_LIST) != 0};
    /* A sweeper vacates a record and leaves the rest. */
    if (cap == 0 || (cap <= line->door && !waiter->list) || place_state(place) == PLACE_VACANT)
        return false;
    if ((intent & INTENT_PICKY) != 0)
        waiter->kind = shared_load(&gn_view_card(line->view, index)->wish.kind);
    for (uint32_t i = 0; i < line->kinds; i++) {
        if (line->kind[i] == waiter->kind)
            return false;
    }
    waiter->declined =
        (intent & INTENT_DECLINED) != 0 && shared_load(&record->item) == line->openings;
    return !served(line->view, place) && !overdue(record);
}

static void insert(struct line *line, struct turn turn)
{
    uint32_t at = line->found < LINE_BATCH ? line->found++ : LINE_BATCH - 1;

    for (; at > 0 && line->batch[at - 1].ticket > turn.ticket; at--)
        line->batch[at] = line->batch[at - 1];
    line->batch[at] = turn;
}

static bool admits(uint32_t reach, uint32_t door)
{
    return reach > door || reach == UINT32_MAX;
}

static void scan(struct line *line)
{
    uint32_t window = gn_view_window(line->view);
    uint64_t before = line->before;
    struct waiter waiter;

    line->found = line->next = line->reach = 0;
    for (uint32_t i = 0; i < window; i++) {
        const struct record *record = gn_view_record(line->view, i);
        uint32_t cap = shared_load(&record->cap);

        if (cap == 0)
            continue;
        /* The flag may be an earlier tenant's, which only costs a closer look. */
        if ((shared_load(&record->intent) & INTENT_LIST) != 0)
            cap = UINT32_MAX;
        if (cap > line->reach)
            line->reach = cap;
        if (!admits(cap, line->door))
            continue;

        /* One that has yet to store its ticket has yet to look, and needs no call. */
        uint64_t ticket = shared_load(&record->ticket);

        if (ticket <= line->after || ticket >= before || !read_waiter(line, i, &waiter))
            continue;
        insert(line, (struct turn){ticket, i});
        if (line->found == LINE_BATCH)
            before = line->batch[LINE_BATCH - 1].ticket;
    }
}

bool gn_line_next(struct line *line, struct waiter *waiter)
{
    while (admits(line->reach, line->door)) {
        if (line->next == LINE_BATCH)
            scan(line);
        if (line->next == line->found)
            return false;

        struct turn turn = line->batch[line->next++];

        line->after = turn.ticket;
        /* The record may have been served since the scan, and be at the back of the line again. */
        if (read_waiter(line, turn.index, waiter) &&
            shared_load(&gn_view_record(line->view, turn.index)->ticket) == turn.ticket)
            return true;
    }
    return false;
}

struct line_survey gn_line_survey(const struct view *view, uint64_t ticket)
{
    struct line_survey survey = {0};
    uint32_t window = gn_view_window(view);

    for (uint32_t i = 0; i < window; i++) {
        const struct record *record = gn_view_record(view, i);
        uint32_t cap = shared_load(&record->cap);
        uint64_t place = cap != 0 ? shared_load(&record->place) : 0;

        if (place_state(place) == PLACE_VACANT)
            continue;
        if ((gn_intent_read(record, place) & (INTENT_LIST | INTENT_DECLINED)) != 0)
            cap = UINT32_MAX;
        if (cap > survey.cap)
            survey.cap = cap;

        uint64_t theirs = shared_load(&record->ticket);

        survey.ahead += theirs != 0 && theirs < ticket && !overdue(record);
    }
    return survey;
}
