/*
 * The assignments that this host has given back, kept in the file POOL.past.
 *
 * Restoring etcd from a snapshot can bring such an assignment back. If the host has joined since,
 * it finds its own name with another lineage, which would otherwise mean a second host of that
 * name. With this list it recognises the old assignment, and deletes it again.
 */
#ifndef GETNAME_CLUSTER_PAST_H
#define GETNAME_CLUSTER_PAST_H

#include "ledger.h"

/* Records an assignment that is about to be given back. The latest 64 are kept. */
int past_add(const char *pool, const struct assignment *assignment);
/* Whether this is a recorded assignment, or an earlier turn of one. */
bool past_has(const char *pool, const struct assignment *assignment);

#endif
