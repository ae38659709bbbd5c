/* How a pool is configured. The same struct goes from the configuration file to the segment. */
#ifndef GETNAME_POOL_SETTINGS_H
#define GETNAME_POOL_SETTINGS_H

#include <sys/types.h>

#include "shm/layout.h"

#define GROUP_UNCHANGED ((gid_t)-1)

enum { CAPACITY_DEFAULT = 16384 };

/* One edition of the pool values, as the segment stores it; see values.h. */
struct pool_values {
    /*
     * The configured max, or 0. The header's ceiling may be lower: it never exceeds the
     * number of values, because some callers take a bare name and use it as an index into
     * them.
     */
    uint32_t max;
    char values[POOL_VALUES_SIZE / 2 - sizeof(uint32_t)]; /* a list; see util/items.h */
};

struct pool_settings {
    /*
     * These members are also the contents of the posted file (posted.h), which programs of other
     * releases read. None may move or change its size.
     */
    uint32_t capacity; /* how many records there can be */
    uint32_t ceiling;  /* only names below it are given; 0 for no ceiling */
    uint32_t wiring;   /* an enum wiring */
    uint32_t mode;
    uint32_t group;                 /* or GROUP_UNCHANGED */
    struct pool_values pool_values; /* the list is empty if the pool has none */

    /* These members are not posted. */
    enum order order;          /* which the daemon sets once the pool exists */
    const struct block *block; /* NULL for a local pool */
    bool configured;           /* false for a client's defaults, which posted settings override */
};

/* The pool values, or NULL if there are none. */
static inline const struct pool_values *gn_settings_values(const struct pool_settings *settings)
{
    return settings->pool_values.values[0] != '\0' ? &settings->pool_values : NULL;
}

#endif
