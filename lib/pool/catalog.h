/*
 * The catalog: the values that the configuration gives a pool.
 *
 * There is room for two editions. The daemon, which alone writes, fills the one
 * that is not in use and then names it in the header. So a writer that dies
 * spoils nothing, and a reader that finds the same edition named before and
 * after has read it whole.
 */
#ifndef GETNAME_CATALOG_H
#define GETNAME_CATALOG_H

#include "pool/segment.h"

struct catalog {
    /*
     * The configured cap, or 0. The header's ceiling is also held to the number
     * of values, for callers who take bare names and use them as indices.
     */
    uint32_t max;
    char values[CATALOG_SIZE / 2 - sizeof(uint32_t)]; /* a list, as os/items.h reads it */
};

static inline bool gn_catalog_present(const struct view *view)
{
    return shared_load(&view->header->catalog) % 2 != 0;
}

/* Returns 1, or 0 if the pool has none. */
int gn_catalog_read(const struct segment *segment, struct catalog *catalog);
/* Takes NULL, for none. */
int gn_catalog_write(const struct segment *segment, const struct catalog *catalog);
/* Gives its first edition to a new segment, which nobody has mapped. */
int gn_catalog_create(int fd, uint32_t capacity, const struct catalog *catalog);

#endif
