/*
 * What a thread asks for in its bounded calls: the part of its script before a
 * colon, as in "m3,n2:j|qr". The oracle judges by this, and not by the library's want.
 *
 *   mN  names below N, in place of --max      nN  that many at once
 *   vAB a list, an item for each character    bN  the values are N + name
 *   kN  the Nth of the set is preferred       sN  share an item among N holders
 *   xN  a check, which refuses the Nth        pN  a check, in which the thread is stopped for N ms
 *   h   a high priority                       l   a low priority
 *   fN  a part of N percent of an item
 *
 * A digit in a list is that number. With neither v nor b, names are bare.
 *
 * A pool's settings are written in the same way: mN is its max, vAB its values, and u makes
 * the users take turns. The threads belong to two users, alternately.
 */
#ifndef GETNAME_TESTS_SPEC_H
#define GETNAME_TESTS_SPEC_H

#include "request/request.h"
#include "shm/layout.h"

enum { SPEC_COUNT_MAX = 3, SPEC_ITEMS_MAX = 4 };
/* A share above this number is a part, of so many percent more. Exactly this is the least part. */
enum { SPEC_PART = 1000 };

struct spec {
    uint32_t max; /* INT32_MAX for a list with none */
    uint32_t count;
    uint32_t start;
    uint32_t share;
    int priority;
    enum order order;
    int32_t base;     /* or -1 */
    int32_t busy;     /* or -1 */
    int32_t pause_ms; /* or -1 */
    uint32_t item_count;
    char items[SPEC_ITEMS_MAX];
    uint32_t names[SPEC_ITEMS_MAX]; /* the name that each item prefers */
};

/* Returns the rest of the script. */
const char *spec_parse(struct spec *spec, const char *script, uint32_t max);
/* The request lasts for as long as the program. */
struct getname_request *spec_request(const struct spec *spec);
/* What is left of a spec in a pool with these settings. */
struct spec spec_in_pool(const struct spec *spec, const struct spec *pool);
/* The ceiling that the daemon gives a pool with these settings, or 0. */
uint32_t spec_ceiling(const struct spec *pool);

static inline bool spec_has_values(const struct spec *spec)
{
    return spec->item_count != 0 || spec->base >= 0;
}

static inline bool spec_checks(const struct spec *spec)
{
    return spec->busy >= 0 || spec->pause_ms >= 0;
}

/* Whether a holder's value differs from its name, so that an item may take a spare name. */
static inline bool spec_displaces(const struct spec *spec)
{
    return spec->item_count != 0 || spec->base > 0;
}

static inline uint32_t spec_size(const struct spec *spec)
{
    return spec->item_count != 0 ? spec->item_count : spec->max;
}

/* The value of an item: its number if it is a digit, and otherwise its character code. */
static inline int32_t spec_item_value(char item)
{
    return item <= '9' ? item - '0' : item;
}

static inline int32_t spec_value(const struct spec *spec, uint32_t index)
{
    return spec->item_count != 0 ? spec_item_value(spec->items[index])
                                 : spec->base + (int32_t)index;
}

/* The spec's share of a value; 0 if the value is not in its set. */
uint32_t spec_accepts(const struct spec *spec, int32_t value);
/* How often the most repeated item is in the list; 1 for numbers. */
uint32_t spec_most_repeats(const struct spec *spec);
/* Whether each index means the same to both. */
bool spec_alike(const struct spec *a, const struct spec *b);

#endif
