/*
 * What a thread asks for in its capped calls: the part of its script before a
 * colon, as in "m3,n2:j|qr".
 *
 *   mN  names below N, in place of --cap      nN  that many at once
 *   vAB a list, an item for each character    bN  the values are N + name
 *   kN  the Nth of the set is preferred       xN  the Nth is a busy port
 *
 * A digit in a list is that number. With neither v nor b, names are bare.
 */
#ifndef GETNAME_TESTS_WISH_H
#define GETNAME_TESTS_WISH_H

#include "protocol/want.h"

enum { WISH_COUNT_MAX = 3, WISH_ITEMS_MAX = 4 };

struct wish {
    uint32_t max;
    uint32_t count;
    uint32_t start;
    int32_t base; /* or -1 */
    int32_t busy; /* or -1 */
    uint32_t item_count;
    uint64_t items[WISH_ITEMS_MAX];
};

/* A want and all that it points to, so that it can lie on a thread's stack. */
struct stacked_want {
    struct want want;
    struct item items[WISH_ITEMS_MAX];
    struct item_key keys[WISH_ITEMS_MAX];
    struct pick picks[WISH_COUNT_MAX];
    struct tenant spares[WISH_COUNT_MAX - 1];
    bool barred[WISH_ITEMS_MAX];
};

/* Returns the rest of the script. */
const char *wish_parse(struct wish *wish, const char *script, uint32_t cap);
/* Does what lib/order.c does for a request. */
void wish_resolve(const struct wish *wish, const struct view *view, struct stacked_want *out);

static inline bool wish_claims(const struct wish *wish)
{
    return wish->item_count != 0 || wish->base >= 0;
}

/* Whether a holder's value differs from its name, so that an item may move aside for it. */
static inline bool wish_displaces(const struct wish *wish)
{
    return wish->item_count != 0 || wish->base > 0;
}

static inline uint32_t wish_size(const struct wish *wish)
{
    return wish->item_count != 0 ? wish->item_count : wish->max;
}

static inline uint64_t wish_value(const struct wish *wish, uint32_t index)
{
    return wish->item_count != 0 ? wish->items[index] : (uint64_t)wish->base + index;
}

/* Whether each index means the same to both. */
bool wish_alike(const struct wish *a, const struct wish *b);
bool wish_lists(const struct wish *wish, uint64_t value);

#endif
