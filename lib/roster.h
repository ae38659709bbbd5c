/* The items that a request may have in one pool, with their values and preferred names. */
#ifndef GETNAME_ROSTER_H
#define GETNAME_ROSTER_H

#include "os/items.h"
#include "protocol/want.h"

struct roster {
    struct item *items;
    struct item_key *keys; /* ascending */
    const char **text;     /* of each item; borrowed from the list */
    uint32_t count;
};

/* The first `most` items of a list. Item i prefers name i. */
int gn_roster_make(struct roster *roster, const struct items *list, uint32_t most);
/*
 * Those of a pool's own items that a list names, as often as the pool has each,
 * at most `most`, and none from `limit` on. -ENXIO, and *stranger, if it lacks one.
 */
int gn_roster_choose(struct roster *roster, const struct items *own, const struct items *list,
                     uint32_t most, uint32_t limit, const char **stranger);
/* Also takes one that is zeroed, or that could not be made. */
void gn_roster_free(struct roster *roster);

#endif
