#include "protocol/choose.h"

#include <errno.h>
#include <stdlib.h>

#include "network/splitter.h"
#include "protocol/unique.h"

/* How often to ask who is behind a door that keeps changing hands. */
enum { OCCUPANT_TRIES = 3 };

/* What the usage says of one entry of a list. */
struct candidate {
    uint64_t key;  /* of the slot that the entry would take */
    uint32_t name; /* NO_NAME if the entry needs a spare name */
    uint32_t rank; /* lower ranks are chosen first; UNUSABLE if the entry cannot be had */
};

#define UNUSABLE UINT32_MAX

struct chooser {
    struct usage *usage;
    struct want *want;
    struct hindrance *hindrance;
    struct candidate *candidates;
    uint32_t spares_tried;
};

void gn_hindrance_note(struct hindrance *hindrance, struct blocker reservation)
{
    hindrance->strongest = gn_blocker_of_both(hindrance->strongest, reservation);
    if (hindrance->records != NULL)
        hindrance->records[reservation.record] = true;
}

/* Returns whether nothing is in the way, and notes a reservation that is. */
static bool available(const struct chooser *chooser, struct blocker blocker)
{
    if (blocker.use >= USE_RESERVED)
        gn_hindrance_note(chooser->hindrance, blocker);
    return blocker.use == USE_FREE;
}

/* Whether the check keeps the entry from being picked. */
static bool left_out(const struct want *want, uint32_t index)
{
    return want->only_expired ? gn_want_verdict(want, index) != VERDICT_EXPIRED
                              : gn_want_refuses(want, index);
}

/* Whether a waiter that cannot be served yet keeps later callers off the entry. */
static bool kept(const struct want *want, uint32_t index)
{
    return !left_out(want, index) || (!want->only_expired && gn_want_counts_on(want, index));
}

/*
 * Takes over the refusals of earlier waiters with the same check. Returns how many entries are
 * refused, apart from those that the want still counts on.
 */
static uint32_t count_refusals(const struct usage *usage, struct want *want)
{
    uint32_t end = usage->has_refusals ? gn_want_size(want) : want->verdict_count;
    uint32_t refused = 0;

    for (uint32_t i = 0; want->check != 0 && i < end; i++) {
        const struct mark *mark = gn_usage_find(usage, MARK_REFUSED, gn_usage_refusal_key(want, i));

        if (mark != NULL) {
            gn_want_set_verdict(want, i, VERDICT_INHERITED);
            want->verdicts[i] |= mark->recent ? VERDICT_RECENT : 0;
        } else if (gn_want_verdict(want, i) == VERDICT_INHERITED) {
            gn_want_set_verdict(want, i, VERDICT_UNKNOWN);
        }
        refused += (gn_want_refuses(want, i) || gn_want_has_refused(want, i)) &&
                   !gn_want_counts_on(want, i);
    }
    return refused;
}

static void choose_numbers(struct chooser *chooser)
{
    struct usage *usage = chooser->usage;
    struct want *want = chooser->want;

    /*
     * While every value equals its name, a held value shows as a closed door. But next_to_close()
     * needs the values if the want may keep a value that it has refused.
     */
    if (!gn_want_is_plain(want) || (want->count > 1 && want->verdict_count != 0) ||
        (gn_want_has_values(want) && shared_load(&usage->segment->view.header->mixed) != 0))
        gn_usage_read_values(usage);
    for (uint32_t step = 0; step < want->limit && want->picked < want->count; step++) {
        uint32_t name = (want->start + step) % want->limit;

        if (left_out(want, name))
            continue;

        uint64_t key = gn_want_key(want, name);
        struct blocker blocker = gn_usage_name(usage, name).blocker;

        if (blocker.use != USE_HELD && gn_want_has_values(want))
            blocker = gn_blocker_of_both(blocker, gn_usage_load(usage, key, 1).blocker);
        if (available(chooser, blocker))
            want->picks[want->picked++] = (struct pick){key, name, name};
    }
}

/* Whether the holder of an entry's preferred name leaves the entry usable under a spare name. */
static bool holder_leaves_entry(const struct chooser *chooser, const struct item *item)
{
    struct usage *usage = chooser->usage;
    const struct view *view = &usage->segment->view;
    struct occupant occupant;

    for (int tries = 0; tries < OCCUPANT_TRIES; tries++) {
        uint64_t stamp = gn_usage_read_door(usage, item->name);

        if (stamp == 0 || usage->error < 0)
            return false;
        /* If nobody is there, the last to leave has yet to open the door and wake the waiters. */
        if (!gn_occupant_find(view, item->name, &occupant))
            gn_splitter_tidy(view, item->name);
        else if (gn_occupant_is_index(&occupant))
            return false;
        /* Closed throughout, so the record cannot have left and come back with another value. */
        else if (gn_usage_read_door(usage, item->name) == stamp)
            return occupant.key != item->key || gn_want_joins(chooser->want) ||
                   gn_flags_have_part(occupant.flags);
    }
    return false;
}

/* What keeps the entry itself from being had through its preferred name. Sets candidate->name. */
static struct blocker judge_name(const struct chooser *chooser, const struct item *item,
                                 struct candidate *candidate)
{
    const struct want *want = chooser->want;

    candidate->name = NO_NAME;
    if (item->name >= want->limit)
        return (struct blocker){0};

    struct name_use use = gn_usage_name(chooser->usage, item->name);

    if (use.blocker.use == USE_FREE && candidate->key == item->key)
        candidate->name = item->name;
    if (want->choice == ITEMS_IN_PLACE || use.as_index ||
        (use.blocker.use == USE_HELD && !holder_leaves_entry(chooser, item)))
        return use.blocker;
    return (struct blocker){0};
}

static uint32_t rank_of(const struct want *want, struct group holders)
{
    if (want->choice == ITEMS_FULLEST)
        return (uint32_t)((WEIGHT_WHOLE - holders.weight) / WEIGHT_OF_MILLIONTH);
    return want->choice == ITEMS_LEAST_LOADED ? holders.members : 0;
}

static struct candidate judge_entry(const struct chooser *chooser, uint32_t index, struct load load)
{
    const struct want *want = chooser->want;
    const struct item *item = &want->items[index];
    bool any_slot = want->choice == ITEMS_LEAST_LOADED;
    struct candidate candidate = {.key = any_slot ? load.free_key : item->key, .rank = UNUSABLE};
    const struct mark *slot =
        gn_want_joins(want) ? NULL : gn_usage_find(chooser->usage, MARK_SLOT, item->key);
    struct blocker blocker =
        slot != NULL ? gn_blocker_of_both(slot->blocker, load.blocker) : load.blocker;

    if (left_out(want, index) || blocker.use == USE_HELD)
        return candidate;
    if (available(chooser, gn_blocker_of_both(blocker, judge_name(chooser, item, &candidate))))
        candidate.rank = rank_of(want, load.holders);
    return candidate;
}

/* Whether a usable entry of the list would take this name for itself. */
static bool preferred(const struct chooser *chooser, uint32_t name)
{
    const struct want *want = chooser->want;

    for (uint32_t i = 0; name < want->first_spare && i < want->item_count; i++) {
        if (chooser->candidates[i].rank != UNUSABLE && chooser->candidates[i].name == name)
            return true;
    }
    return false;
}

/* The next free name after those that the list prefers, or else among them; NO_NAME if none. */
static uint32_t next_spare_name(struct chooser *chooser)
{
    const struct want *want = chooser->want;

    while (chooser->spares_tried < want->limit) {
        uint32_t name = (want->first_spare + chooser->spares_tried++) % want->limit;

        if (!preferred(chooser, name) &&
            available(chooser, gn_usage_name(chooser->usage, name).blocker))
            return name;
    }
    return NO_NAME;
}

/* Whether an item that the list repeats has room for one more pick beside the earlier picks. */
static bool room_for_repeat(const struct chooser *chooser, uint32_t index)
{
    const struct want *want = chooser->want;
    uint32_t share = want->items[index].share;
    uint32_t ours = 0;

    for (uint32_t i = 0; share > 1 && i < want->picked; i++)
        ours += want->items[want->picks[i].index].first == want->items[index].first;
    return ours == 0 || ours < gn_usage_load(chooser->usage, gn_want_key(want, index), share).room;
}

/* Picks the usable entries of one rank, in order. Returns the next higher rank. */
static uint32_t pick_rank(struct chooser *chooser, uint32_t rank)
{
    struct want *want = chooser->want;
    uint32_t next_rank = UNUSABLE;

    for (uint32_t step = 0; step < want->item_count && want->picked < want->count; step++) {
        uint32_t index = (want->start + step) % want->item_count;
        struct candidate candidate = chooser->candidates[index];

        if (candidate.rank > rank && candidate.rank < next_rank)
            next_rank = candidate.rank;
        if (candidate.rank != rank || !room_for_repeat(chooser, index))
            continue;
        if (candidate.name == NO_NAME)
            candidate.name = next_spare_name(chooser);
        if (candidate.name != NO_NAME)
            want->picks[want->picked++] = (struct pick){candidate.key, index, candidate.name};
    }
    return next_rank;
}

static void choose_items(struct chooser *chooser)
{
    struct want *want = chooser->want;
    struct load load = {0};

    gn_usage_read_values(chooser->usage);
    chooser->candidates = calloc(want->item_count, sizeof(*chooser->candidates));
    if (chooser->candidates == NULL) {
        chooser->usage->error = -ENOMEM;
        return;
    }
    for (uint32_t i = 0; i < want->item_count; i++) {
        if (i == 0 || want->items[i].first != want->items[i - 1].first)
            load = gn_usage_load(chooser->usage, gn_want_key(want, i), gn_want_share(want, i));
        chooser->candidates[i] = judge_entry(chooser, i, load);
    }
    for (uint32_t rank = 0; rank != UNUSABLE && want->picked < want->count;)
        rank = pick_rank(chooser, rank);
    free(chooser->candidates);
}

static int by_index(const void *left, const void *right)
{
    const struct pick *a = left;
    const struct pick *b = right;

    return (a->index > b->index) - (a->index < b->index);
}

enum choice gn_choose(struct usage *usage, struct want *want, struct hindrance *hindrance)
{
    struct chooser chooser = {.usage = usage, .want = want, .hindrance = hindrance};

    want->picked = 0;
    want->only_expired = gn_want_size(want) - count_refusals(usage, want) < want->count;
    if (want->only_expired && gn_want_count_verdicts(want, VERDICT_EXPIRED) == 0)
        return CHOICE_IMPOSSIBLE;
    if (want->items != NULL)
        choose_items(&chooser);
    else
        choose_numbers(&chooser);
    if (want->picked > 1)
        qsort(want->picks, want->picked, sizeof(*want->picks), by_index);
    return want->picked == want->count ? CHOICE_COMPLETE : CHOICE_PARTIAL;
}

struct blocker gn_choose_reserver(struct usage *usage, const struct want *want, uint32_t index)
{
    bool listed = want->items != NULL;
    struct hindrance hindrance = {0};
    struct pick pick;
    struct item item = {.key = gn_want_key(want, index),
                        .name = listed ? want->items[want->items[index].first].name : index,
                        .share = listed ? want->items[index].share : 1};
    /* A number is like an item that goes with one name only. */
    struct want one = {.limit = want->limit,
                       .count = 1,
                       .items = &item,
                       .item_count = 1,
                       .first_spare = want->first_spare,
                       .choice = listed ? ITEMS_LEAST_LOADED : ITEMS_IN_PLACE,
                       .parts = want->parts != NULL ? &want->parts[index] : NULL,
                       .picks = &pick};

    return gn_choose(usage, &one, &hindrance) == CHOICE_COMPLETE ? (struct blocker){0}
                                                                 : hindrance.strongest;
}

static void reserve_pick(struct usage *usage, const struct want *want, struct pick pick,
                         struct blocker blocker)
{
    bool as_index = want->items == NULL && (!gn_want_has_values(want) || pick.key == pick.name);

    gn_usage_set_name(usage, pick.name, (struct name_use){blocker, as_index});
    if (gn_want_has_values(want))
        gn_usage_mark_share(usage, pick.key, gn_pick_slot(want, pick) + 1, blocker,
                            gn_want_share(want, pick.index));
}

/*
 * The next entry, from `index` on, that a partial choice closes to new holders: one that was not
 * picked and yet has room. The waiter may not fit beside its sharers, or may lack a name for it,
 * or may have refused it and still count on it. Returns the size of the set if there is none.
 * *pick starts at 0.
 */
static uint32_t next_to_close(const struct usage *usage, const struct want *want, uint32_t index,
                              uint32_t *pick)
{
    /* If no value had to be read, nobody can reach a value except through its name. */
    if (!usage->values_read || !gn_want_has_values(want))
        return gn_want_size(want);
    for (; index < gn_want_size(want); index++) {
        if (*pick < want->picked && want->picks[*pick].index == index)
            ++*pick;
        else if (kept(want, index) &&
                 gn_usage_load(usage, gn_want_key(want, index), gn_want_share(want, index))
                     .has_room)
            break;
    }
    return index;
}

bool gn_would_reserve(const struct usage *usage, const struct want *want, enum choice choice)
{
    uint32_t pick = 0;

    return want->picked != 0 || gn_want_has_refusals(want) ||
           (choice == CHOICE_PARTIAL && next_to_close(usage, want, 0, &pick) < gn_want_size(want));
}

void gn_reserve(struct usage *usage, const struct want *want, enum choice choice,
                struct blocker blocker)
{
    uint32_t pick = 0;

    for (uint32_t i = 0; i < want->picked; i++)
        reserve_pick(usage, want, want->picks[i], blocker);
    for (uint32_t i = 0; choice == CHOICE_PARTIAL &&
                         (i = next_to_close(usage, want, i, &pick)) < gn_want_size(want);
         i++)
        gn_usage_mark(
            usage,
            (struct mark){.key = gn_want_key(want, i), .blocker = blocker, .kind = MARK_CLOSED});
    gn_pass_on_refusals(usage, want, VERDICT_REFUSED);
    gn_pass_on_refusals(usage, want, VERDICT_EXPIRED);
}

void gn_pass_on_refusals(struct usage *usage, const struct want *want, enum verdict verdict)
{
    for (uint32_t i = 0; i < want->verdict_count; i++) {
        if (gn_want_verdict(want, i) == verdict)
            gn_usage_mark(usage, (struct mark){.key = gn_usage_refusal_key(want, i),
                                               .kind = MARK_REFUSED,
                                               .recent = gn_want_is_recent(want, i)});
    }
}
