#include "protocol/share.h"

#include "network/splitter.h"
#include "pool/catalog.h"
#include "protocol/claim.h"
#include "protocol/queue.h"

/* What a look has made of an item. */
enum { ITEM_UNAVAILABLE, ITEM_FREE, ITEM_DISPLACED };

/* How often to ask who is behind a door that keeps changing hands. */
enum { OCCUPANT_TRIES = 3 };

struct look {
    struct segment *segment;
    const struct want *want;
    uint64_t digest;
    uint32_t floor;     /* the open doors below this are dealt */
    uint32_t available; /* items */
    uint32_t promised;  /* doors, to waiters for items that are not ours */
    uint32_t picked;
    bool withheld;
    bool refused;
    int error;
};

static void mix(struct look *look, uint64_t word)
{
    look->digest = (look->digest ^ look->digest >> 32 ^ word) * UINT64_C(0x9e3779b97f4a7c15);
}

/* A door's stamp. One that cannot be reached is closed. */
static uint64_t read_door(struct look *look, uint32_t s)
{
    if (look->error == 0)
        look->error = gn_segment_reach(look->segment, s);
    if (look->error < 0)
        return UINT64_MAX;

    uint64_t stamp = shared_load(&gn_view_splitter(&look->segment->view, s)->door);

    mix(look, stamp);
    return stamp;
}

static bool door_open(struct look *look, uint32_t s)
{
    return read_door(look, s) == 0;
}

/* The first open door from s on, or the limit. */
static uint32_t next_open(struct look *look, uint32_t s)
{
    while (s < look->want->limit && !door_open(look, s))
        s++;
    return s;
}

static bool barred(const struct want *want, uint32_t index)
{
    return want->barred != NULL && want->barred[index];
}

/* What an item that nobody claims comes to, by what is behind the door that it prefers. */
static uint32_t judge_item(struct look *look, const struct item *item)
{
    const struct view *view = &look->segment->view;
    struct claim claim;

    for (int tries = 0; tries < OCCUPANT_TRIES; tries++) {
        uint64_t stamp = read_door(look, item->name);

        if (stamp == 0)
            return ITEM_FREE;
        if (look->error < 0 || look->want->in_place)
            break;
        /* If nobody is there, whoever left last has yet to tidy, and will announce the door. */
        if (!gn_claim_at(view, item->name, &claim))
            gn_splitter_tidy(view, item->name);
        else if (gn_claim_is_index(&claim) || claim.value == item->value)
            break;
        /* Closed throughout, so the record cannot have left with another claim and come back. */
        else if (read_door(look, item->name) == stamp)
            return ITEM_DISPLACED;
    }
    return ITEM_UNAVAILABLE;
}

static void judge_items(struct look *look)
{
    const struct view *view = &look->segment->view;
    const struct want *want = look->want;
    uint32_t window = gn_view_window(view);
    struct claim claim;

    for (uint32_t i = 0; i < want->item_count; i++)
        want->items[i].state = barred(want, i) ? ITEM_UNAVAILABLE : ITEM_FREE;
    for (uint32_t i = 0; i < window; i++) {
        const struct record *record = gn_view_record(view, i);

        if (!gn_claim_read(record, &claim) || (claim.intent & INTENT_CLAIM) == 0)
            continue;

        int index = gn_want_find(want->keys, want->item_count, claim.value);

        if (index >= 0) {
            want->items[index].state = ITEM_UNAVAILABLE;
            mix(look, claim.place);
            mix(look, shared_load(&record->stamps));
        }
    }
    for (struct item *item = want->items; item < want->items + want->item_count; item++) {
        if (item->state == ITEM_FREE)
            item->state = judge_item(look, item);
        look->available += item->state != ITEM_UNAVAILABLE;
    }
}

/* Returns whether the waiter was dealt any. */
static bool deal_items(struct look *look, const struct waiter *waiter)
{
    const struct card *card = gn_view_card(&look->segment->view, waiter->index);
    const uint64_t filter[2] = {shared_load(&card->wish.filter[0]),
                                shared_load(&card->wish.filter[1])};
    const struct want *want = look->want;
    uint32_t dealt = 0;

    for (uint32_t i = 0; i < want->item_count && dealt < waiter->count; i++) {
        struct item *item = &want->items[i];

        if (item->state != ITEM_UNAVAILABLE && gn_want_filter_admits(filter, item->value)) {
            item->state = ITEM_UNAVAILABLE;
            dealt++;
        }
    }
    look->available -= dealt;
    look->withheld = look->withheld || dealt != 0;
    return dealt != 0;
}

static void deal_doors(struct look *look, const struct waiter *waiter)
{
    uint32_t cap = waiter->cap < look->want->limit ? waiter->cap : look->want->limit;

    /* A waiter that we passed over as served may have been served this very door. */
    look->floor = next_open(look, look->floor);
    for (uint32_t dealt = 0; dealt < waiter->count && look->floor < cap; dealt++) {
        look->floor = next_open(look, look->floor + 1);
        /* Whether that is in the way of a list shows only when its items are chosen. */
        look->withheld = look->withheld || look->want->items == NULL;
    }
}

static void deal_to_earlier(struct look *look, uint64_t ticket)
{
    const struct want *want = look->want;
    struct waiter waiter;
    struct line line;

    gn_line_begin(&line, &look->segment->view, ticket);
    while (look->floor < want->limit && (want->items == NULL || look->available != 0)) {
        line.door = look->floor;
        if (!gn_line_next(&line, &waiter))
            break;
        /* What we can use, so can an earlier one of our own kind, whatever it found before. */
        if (waiter.declined && (waiter.kind == 0 || waiter.kind != want->kind))
            gn_line_skip_kind(&line, waiter.kind);
        else if (!waiter.list || want->items == NULL)
            deal_doors(look, &waiter);
        else if (!deal_items(look, &waiter)) {
            look->promised += waiter.count;
            gn_line_skip_kind(&line, waiter.kind);
        }
    }
}

/* Under a ceiling it may be doors that are scarce, and a waiter for any item needs one. */
static bool doors_suffice(struct look *look)
{
    const struct view *view = &look->segment->view;
    const struct want *want = look->want;
    uint32_t s = look->floor;

    if (look->promised == 0 || want->limit != shared_load(&view->header->ceiling) ||
        gn_catalog_present(view))
        return true;
    for (uint32_t door = 1; door < look->promised + want->count && s < want->limit; door++)
        s = next_open(look, s + 1);
    return s < want->limit;
}

static void pick_numbers(struct look *look)
{
    const struct want *want = look->want;
    uint32_t span = want->limit - look->floor;
    uint32_t first = want->start > look->floor ? want->start - look->floor : 0;

    for (uint32_t step = 0; step < span && look->picked < want->count; step++) {
        uint32_t s = look->floor + (first + step) % span;

        if (!door_open(look, s))
            continue;
        if (barred(want, s) || (gn_want_claims(want) && gn_claim_taken(&look->segment->view, NOBODY,
                                                                       gn_want_value(want, s), s)))
            look->refused = true;
        else
            want->picks[look->picked++] = (struct pick){s, s};
    }
}

/* Whether an item of ours, not held and not dealt, may want this name for itself. */
static bool preferred(const struct want *want, uint32_t s)
{
    for (uint32_t i = 0; s < want->cap && i < want->item_count; i++) {
        if (want->items[i].name == s)
            return want->items[i].state == ITEM_FREE;
    }
    return false;
}

/* A door for a displaced item, or the limit: past our list's own if there is one, else in it. */
static uint32_t spare_door(struct look *look, uint32_t *step)
{
    const struct view *view = &look->segment->view;
    const struct want *want = look->want;
    /* A pool's own values reach as far as its ceiling. */
    uint32_t first = gn_catalog_present(view) ? shared_load(&view->header->ceiling) : want->cap;

    while (*step < want->limit) {
        uint32_t s = (first + (*step)++) % want->limit;

        if (preferred(want, s) || !door_open(look, s))
            continue;
        if (s >= look->floor)
            return s;
        look->withheld = true;
    }
    return want->limit;
}

static void pick_items(struct look *look)
{
    const struct want *want = look->want;
    uint32_t spare_step = 0;

    for (uint32_t step = 0; step < want->item_count && look->picked < want->count; step++) {
        uint32_t index = (want->start + step) % want->item_count;
        struct item *item = &want->items[index];
        uint32_t s = item->state == ITEM_DISPLACED ? spare_door(look, &spare_step) : item->name;

        if (item->state == ITEM_UNAVAILABLE || s >= want->limit)
            continue;
        /* One that has closed since we judged the item is not dealt: we lose it, and look again. */
        if (s < look->floor && door_open(look, s)) {
            look->withheld = true;
            continue;
        }
        want->picks[look->picked++] = (struct pick){index, s};
    }
}

int gn_share_find(struct segment *segment, const struct want *want, uint64_t ticket,
                  uint64_t *digest)
{
    struct look look = {.segment = segment, .want = want};

    if (want->items != NULL)
        judge_items(&look);
    if (gn_queue_busy(&segment->view)) {
        look.floor = next_open(&look, 0);
        deal_to_earlier(&look, ticket);
    }
    if (!doors_suffice(&look))
        look.withheld = true;
    else if (want->items != NULL)
        pick_items(&look);
    else
        pick_numbers(&look);
    *digest = look.digest;
    if (look.error < 0)
        return look.error;
    if (look.picked == want->count)
        return SHARE_FOUND;
    if (look.withheld)
        return SHARE_WITHHELD;
    if (look.picked != 0)
        return SHARE_SHORT;
    return look.refused || want->kind != 0 ? SHARE_USELESS : SHARE_NONE;
}
