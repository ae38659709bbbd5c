/*
 * The further records of a handle that wants several names.
 *
 * Each name has a record of its own, so that whoever sweeps, tidies or lists
 * need not know of counts. Their leases are kept as the handle's own is, by a
 * mapping that no child inherits.
 */
#ifndef GETNAME_SPARES_H
#define GETNAME_SPARES_H

#include "pool/pool.h"
#include "protocol/participant.h"

/* All zeroes is none. */
struct spares {
    struct tenant *tenants;
    uint32_t count;
    void *anchor;
};

/* Has that many afterwards, in place of any before; or none, and -EAGAIN at the pool's capacity. */
int gn_spares_take(struct spares *spares, struct participant *p, const struct pool *pool,
                   uint32_t count);
/* Moves out of the records, which must hold no name. */
void gn_spares_part(struct spares *spares);
/* Ends the leases, and leaves the records as they are. In a forked child, say `inherited`. */
void gn_spares_drop(struct spares *spares, bool inherited);

#endif
