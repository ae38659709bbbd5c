/*
 * The extra records of a handle that wants several names.
 *
 * Each name has a record of its own, so that the code that sweeps, tidies or lists
 * need not know about counts. The locks of the extra records are kept as the handle's
 * own lock is: by a mapping that no child process inherits.
 */
#ifndef GETNAME_EXTRAS_H
#define GETNAME_EXTRAS_H

#include "pool/pool.h"
#include "protocol/handle.h"

/* All zeroes is no extra record. */
struct extras {
    struct record_ref *records;
    uint32_t count;
    void *anchor; /* the mapping that keeps the locks; a forked child must set it to NULL */
};

/* Replaces the extra records by `count` new ones. -EAGAIN, and none, at the pool's capacity. */
int gn_extras_take(struct extras *extras, struct handle *h, const struct pool *pool, uint32_t count,
                   const char label[LABEL_SIZE]);
/* Makes the records vacant, and drops their locks. They must hold no name. */
void gn_extras_vacate(struct extras *extras);
/* Drops the locks, and leaves the records as they are. */
void gn_extras_drop(struct extras *extras);

#endif
