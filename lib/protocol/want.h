/*
 * A request in the protocol's terms: so many names, out of this set, preferring these.
 *
 * The set is the items of a list, or else the names below a limit. A value is
 * 64 bits here: a number stands for itself, and other text for its hash. Two
 * texts with one hash would only take turns; they could not be held twice.
 */
#ifndef GETNAME_WANT_H
#define GETNAME_WANT_H

#include "network/view.h"

struct item {
    uint64_t value;
    uint32_t name;  /* the one that it prefers */
    uint32_t state; /* scratch, for a look */
};

/* For finding an item by its value. */
struct item_key {
    uint64_t value;
    uint32_t index;
};

struct pick {
    uint32_t index; /* in the set: of the item, or the name itself */
    uint32_t name;
};

struct want {
    uint64_t edition; /* gn_want_edition(), when this was worked out */
    uint32_t cap;     /* as the queue shows it: the caller's own, or the reach of its list */
    uint32_t limit;   /* every name is below this, which is at most the capacity */
    uint32_t count;
    uint32_t start; /* the index in the set that is preferred */
    bool in_place;  /* an item is of use only under the name that it prefers */

    /* With no list, a name's value is base + stride x name. A stride of 0 claims no value. */
    uint64_t base;
    uint64_t stride;
    struct item *items;
    struct item_key *keys; /* ascending */
    uint32_t item_count;

    /* For the queue. Only a list or a test makes a waiter picky, and `kind` other than 0. */
    uint64_t kind;
    uint64_t filter[2];

    /* If not NULL, asked once a name is won: 1 to pass it over for now, 0, or an error. */
    int (*test)(void *context, uint32_t index);
    void *context;
    bool *barred; /* for each index, whether the test has refused it lately */

    struct pick *picks;    /* `count` of them: the result */
    struct tenant *spares; /* the records for all picks but the last, which has the caller's own */
};

/* Changes when a pool's configuration does, which makes every want stale. */
static inline uint64_t gn_want_edition(const struct view *view)
{
    return (uint64_t)shared_load(&view->header->catalog) << 32 |
           shared_load(&view->header->ceiling);
}

static inline uint32_t gn_want_size(const struct want *want)
{
    return want->items != NULL ? want->item_count : want->limit;
}

static inline uint64_t gn_want_value(const struct want *want, uint32_t index)
{
    return want->items != NULL ? want->items[index].value : want->base + want->stride * index;
}

static inline bool gn_want_claims(const struct want *want)
{
    return want->items != NULL || want->stride != 0;
}

static inline uint32_t gn_want_intent(const struct want *want)
{
    return want->count | (want->items != NULL ? INTENT_LIST : 0) |
           (want->kind != 0 ? INTENT_PICKY : 0) | (want->test != NULL ? INTENT_TESTS : 0);
}

/* The index of the item with this value among `count` keys, or -1. */
static inline int gn_want_find(const struct item_key *keys, uint32_t count, uint64_t value)
{
    uint32_t low = 0;

    for (uint32_t high = count; low < high;) {
        uint32_t middle = low + (high - low) / 2;

        if (keys[middle].value < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count && keys[low].value == value ? (int)keys[low].index : -1;
}

/* The bits of one value in one word of a filter: two, out of a multiplicative hash. */
static inline uint64_t gn_want_filter_bits(uint64_t value, int word)
{
    uint64_t hash = (value + 1) * UINT64_C(0x9e3779b97f4a7c15) >> (40 + 12 * word);

    return UINT64_C(1) << (hash & 63) | UINT64_C(1) << (hash >> 6 & 63);
}

/* False only if the value is not in the filter's list. */
static inline bool gn_want_filter_admits(const uint64_t filter[2], uint64_t value)
{
    return (gn_want_filter_bits(value, 0) & ~filter[0]) == 0 &&
           (gn_want_filter_bits(value, 1) & ~filter[1]) == 0;
}

#endif
