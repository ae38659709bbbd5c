/*
 * A want: a request that has been resolved against one pool (request/resolve.h).
 *
 * A want asks for `count` entries out of a set. The set is either the items of a
 * list, or the numbers base + stride x name for every name below the limit. An
 * "index" counts the entries of the set from 0; for numbers it is the name.
 *
 * The protocol compares values by 64-bit value keys. A number is its own key, and
 * other text has its hash for a key. Two texts with the same hash would only have
 * to take turns; neither could be held twice.
 */
#ifndef GETNAME_PROTOCOL_WANT_H
#define GETNAME_PROTOCOL_WANT_H

#include "shm/share.h"
#include "shm/standing.h"
#include "util/hash.h"
#include "util/items.h"

/* Set in every value key that is not a number. */
#define KEY_NOT_A_NUMBER (UINT64_C(1) << 63)
#define NO_NAME UINT32_MAX

enum { DESCRIPTION_SIZE = 768 }; /* enough for the UUIDs of sixteen GPUs */

/*
 * One entry of a list. Each holder of a shared item has a slot of the item to itself, and each
 * slot has a key (gn_key_of_next_slot). The k-th repeat of an item in a list is its k-th slot.
 * Other processes read this structure (summary.h), so its layout is fixed.
 */
struct item {
    uint64_t key;   /* of this entry's slot */
    uint32_t name;  /* the name that the entry prefers, or NO_NAME */
    uint16_t first; /* the index of the entry that has the item's first slot */
    uint16_t share; /* how many holders the caller accepts; 1 for a part, as 1.2 must see it */
};

enum item_choice {
    ITEMS_IN_ORDER,     /* the first entries that are free */
    ITEMS_LEAST_LOADED, /* the items with the fewest holders, on any free slot; no repeats */
    ITEMS_IN_PLACE,     /* in order, and only under the preferred name: the caller sees no value */
    ITEMS_FULLEST,      /* the fullest items on which the caller's part fits; no repeats */
};

/* What the caller's check (check.h) has said of an entry of the set. */
enum verdict {
    VERDICT_UNKNOWN,
    VERDICT_PASSED,
    VERDICT_REFUSED,
    VERDICT_EXPIRED,   /* refused some time ago, and due to be checked again */
    VERDICT_INHERITED, /* refused by an earlier waiter that has the same check */
};

/* Bits beside any of the last three verdicts. */
enum {
    VERDICT_POSTPONED = 0x40, /* the value would pass if its other holders left */
    VERDICT_RECENT = 0x80,    /* see recheck.h */
    VERDICT_BITS = VERDICT_POSTPONED | VERDICT_RECENT,
};

/* An entry of the set that a scan has chosen, with the slot and the name to take it under. */
struct pick {
    uint64_t key;
    uint32_t index;
    uint32_t name;
};

struct want {
    uint64_t edition; /* gn_want_edition() at the time when the request was resolved */
    uint32_t max;     /* for the record in the queue: the caller's max, or the end of its list */
    uint32_t limit;   /* every name must be below the limit, which is at most the capacity */
    uint32_t count;
    uint32_t start; /* the index at which the search of the set begins */
    bool bounded;   /* by a max, a ceiling or a list, and not only by the capacity */
    enum priority priority;

    /* Numbers. A stride of 0 asks for bare names, which have no value. */
    uint64_t base;
    uint64_t stride;

    /* A list, if `items` is not NULL. */
    struct item *items;
    uint32_t item_count;
    uint32_t first_spare; /* where to look for a name when an entry's preferred name is in use */
    enum item_choice choice;
    uint32_t *parts;         /* of the entries, with ITEMS_FULLEST; otherwise NULL */
    const char **texts;      /* of the entries; they point into the request or `pool_items` */
    struct items pool_items; /* the pool values at `edition` */

    /* A check, if `check` is not 0. Callers with the same `check` expect the same answers. */
    uint64_t check;
    uint8_t *verdicts;        /* an enum verdict for each index */
    uint32_t verdict_count;   /* every verdict from this index on is VERDICT_UNKNOWN */
    bool slow_check;          /* the caller runs it, and it may take seconds */
    struct refusal *refusals; /* for each index, once any is refused; see recheck.c */
    uint32_t refused_at;      /* the moment of the oldest refusal that has yet to expire, or 0 */

    /* The holders that cannot end before this want is served (nested.h). */
    uint64_t *enclosing;
    uint32_t enclosing_count;

    uint32_t flags;     /* for the records that take the picks */
    struct pick *picks; /* the result of the last scan, with room for `count` */
    uint32_t picked;
    bool only_expired; /* too much is refused, so the last scan picked only expired refusals */
    struct record_ref *extras; /* count - 1 extra records, since each name needs a record */

    const char *description; /* what listings say that the caller waits for; NULL for "a name" */
};

/* Changes when the pool values or the ceiling do. Every want must then be resolved again. */
static inline uint64_t gn_want_edition(const struct view *view)
{
    return (uint64_t)shared_load(&view->header->pool_values) << 32 |
           shared_load(&view->header->ceiling);
}

/* The limit that holds in this pool for a caller who asks for names below `max`. */
static inline uint32_t gn_want_limit(const struct view *view, uint32_t max)
{
    uint32_t ceiling = shared_load(&view->header->ceiling);

    if (ceiling != 0 && ceiling < max)
        max = ceiling;
    return max < view->capacity ? max : view->capacity;
}

/* How many entries the set has. */
static inline uint32_t gn_want_size(const struct want *want)
{
    return want->items != NULL ? want->item_count : want->limit;
}

/* The value key of an entry. For a repeated item it is the key of the first slot. */
static inline uint64_t gn_want_key(const struct want *want, uint32_t index)
{
    return want->items != NULL ? want->items[want->items[index].first].key
                               : want->base + want->stride * index;
}

/* The caller's share of the value of an entry. */
static inline uint32_t gn_want_share(const struct want *want, uint32_t index)
{
    if (want->parts != NULL)
        return SHARE_PART | want->parts[index];
    return want->items != NULL ? want->items[index].share : 1;
}

/* Whether the caller joins an item's holders wherever there is room, and not on a given slot. */
static inline bool gn_want_joins(const struct want *want)
{
    return want->choice == ITEMS_LEAST_LOADED || want->choice == ITEMS_FULLEST;
}

static inline bool gn_want_has_values(const struct want *want)
{
    return want->items != NULL || want->stride != 0;
}

/* Whether the names are bare, or each value is simply its name. */
static inline bool gn_want_is_plain(const struct want *want)
{
    return want->items == NULL && want->base == 0 && want->stride <= 1;
}

static inline enum verdict gn_want_verdict(const struct want *want, uint32_t index)
{
    return index < want->verdict_count ? (enum verdict)(want->verdicts[index] & ~VERDICT_BITS)
                                       : VERDICT_UNKNOWN;
}

static inline bool gn_want_is_recent(const struct want *want, uint32_t index)
{
    return index < want->verdict_count && (want->verdicts[index] & VERDICT_RECENT) != 0;
}

/* Whether the want treats an entry, though refused, as a value that has yet to come free. */
static inline bool gn_want_counts_on(const struct want *want, uint32_t index)
{
    return (index < want->verdict_count && (want->verdicts[index] & VERDICT_POSTPONED) != 0) ||
           (want->count > 1 && gn_want_is_recent(want, index));
}

static inline void gn_want_set_verdict(struct want *want, uint32_t index, enum verdict verdict)
{
    want->verdicts[index] = (uint8_t)verdict;
    if (index >= want->verdict_count)
        want->verdict_count = index + 1;
}

/* Refuses the value of an entry, and so every entry that repeats the value. */
static inline void gn_want_refuse(struct want *want, uint32_t index)
{
    gn_want_set_verdict(want, index, VERDICT_REFUSED);
    for (uint32_t i = 0; gn_want_share(want, index) > 1 && i < want->item_count; i++) {
        if (want->items[i].first == want->items[index].first)
            gn_want_set_verdict(want, i, VERDICT_REFUSED);
    }
}

static inline uint32_t gn_want_count_verdicts(const struct want *want, enum verdict verdict)
{
    uint32_t count = 0;

    for (uint32_t i = 0; i < want->verdict_count; i++)
        count += gn_want_verdict(want, i) == verdict;
    return count;
}

/* Whether the entry is left out for now, because of the check. */
static inline bool gn_want_refuses(const struct want *want, uint32_t index)
{
    enum verdict verdict = gn_want_verdict(want, index);

    return verdict == VERDICT_REFUSED || verdict == VERDICT_INHERITED;
}

/* Whether the want's own check has refused the entry, and has not been run on it again. */
static inline bool gn_want_has_refused(const struct want *want, uint32_t index)
{
    enum verdict verdict = gn_want_verdict(want, index);

    return verdict == VERDICT_REFUSED || verdict == VERDICT_EXPIRED;
}

static inline bool gn_want_has_refusals(const struct want *want)
{
    for (uint32_t i = 0; i < want->verdict_count; i++) {
        if (gn_want_has_refused(want, i))
            return true;
    }
    return false;
}

/* The key of the next slot of an item. Release 1.1 computes the same, so this must not change. */
static inline uint64_t gn_key_of_next_slot(uint64_t key)
{
    key = (key + 1) * UINT64_C(0x9e3779b97f4a7c15);
    return (key ^ key >> 29) | KEY_NOT_A_NUMBER;
}

#endif
