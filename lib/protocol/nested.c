#include "protocol/nested.h"

#include <errno.h>
#include <stdlib.h>

#include "protocol/choose.h"
#include "protocol/order.h"
#include "protocol/summary.h"

/* An enclosing holder is its record's generation and index, so that it ends with the holder. */
static uint64_t holder_word(uint64_t state, uint32_t record)
{
    return (uint64_t)state_generation(state) << 32 | record;
}

int gn_nested_add(struct want *want, uint64_t state, uint32_t record)
{
    uint64_t holder = holder_word(state, record);

    for (uint32_t i = 0; i < want->enclosing_count; i++) {
        if (want->enclosing[i] == holder)
            return 0;
    }

    uint64_t *longer = realloc(want->enclosing, (want->enclosing_count + 1) * sizeof(*longer));

    if (longer == NULL)
        return -ENOMEM;
    want->enclosing = longer;
    want->enclosing[want->enclosing_count++] = holder;
    return 0;
}

void gn_nested_forget(struct want *want)
{
    free(want->enclosing);
    want->enclosing = NULL;
    want->enclosing_count = 0;
}

/* Reads the next waiter whose want differs from all that were read before. */
static bool next_want(struct iterator *iterator, struct usage *hashes, struct waiter *waiter,
                      struct other_want *other)
{
    iterator->skips = gn_usage_hash_finished;
    iterator->context = hashes;
    while (gn_iterator_next(iterator, waiter)) {
        gn_usage_mark(hashes, (struct mark){.key = waiter->hash, .kind = MARK_FINISHED});
        if (gn_summary_read(hashes->segment, waiter, other) == 0)
            return true;
    }
    return false;
}

/* A reload does not change who encloses a waiter, so an outdated summary will do. */
static void add_enclosing_holders(struct usage *usage, struct other_want *other)
{
    const struct view *view = &usage->segment->view;
    struct usage hashes = {.segment = usage->segment};
    struct iterator iterator;
    struct waiter waiter;

    gn_iterator_begin(&iterator, view, TURN_LAST);
    while (next_want(&iterator, &hashes, &waiter, other)) {
        for (uint32_t i = 0; i < other->want.enclosing_count; i++) {
            uint32_t record = (uint32_t)other->want.enclosing[i] % gn_view_window(view);

            if (holder_word(shared_load(&gn_view_record(view, record)->state), record) ==
                other->want.enclosing[i])
                gn_usage_add_holder(usage, record);
        }
    }
    gn_usage_free(&hashes);
}

/* Whether the waiter at `turn` could be served if only the holders in `usage` remained. */
static bool servable_beside(struct usage *usage, struct turn turn, struct other_want *other)
{
    struct hindrance ignored = {0};
    struct iterator iterator;
    struct waiter waiter;

    gn_iterator_begin(&iterator, &usage->segment->view, TURN_LAST);
    while (gn_iterator_next(&iterator, &waiter)) {
        if (waiter.turn.record == turn.record)
            return gn_summary_read(usage->segment, &waiter, other) == 0 &&
                   other->summary != SUMMARY_OUTDATED &&
                   gn_choose(usage, &other->want, &ignored) == CHOICE_COMPLETE;
    }
    return false;
}

uint64_t gn_nested_ticket(struct segment *segment, struct turn turn)
{
    struct usage usage = {.segment = segment, .hypothetical = true};
    struct other_want other = {0};
    struct hindrance ignored = {0};
    struct iterator iterator;
    struct waiter waiter;
    uint64_t blocked = 0; /* the ticket of the first waiter that needs an enclosing holder to end */
    uint64_t ticket = 0;

    add_enclosing_holders(&usage, &other);
    gn_iterator_begin(&iterator, &segment->view, turn);
    while (next_want(&iterator, &usage, &waiter, &other)) {
        if (other.summary == SUMMARY_OUTDATED)
            continue;
        if (gn_choose(&usage, &other.want, &ignored) == CHOICE_PARTIAL && blocked == 0)
            blocked = waiter.turn.ticket;
        /* Not the expired ones: the waiter may be unable to check those until a job has ended. */
        gn_pass_on_refusals(&usage, &other.want, VERDICT_REFUSED);
    }
    if (blocked != 0 && servable_beside(&usage, turn, &other) && usage.error == 0)
        ticket = gn_order_before(&segment->view, blocked);
    gn_summary_free(&other);
    gn_usage_free(&usage);
    return ticket < turn.ticket ? ticket : 0;
}
