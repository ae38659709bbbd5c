/*
 * Joining and leaving: keeping the claim on disk and the deed in etcd in step.
 *
 * A block never lapses, because nothing can take a number back from a running
 * process. So the order of steps is all that matters. Names are given only
 * after the deed has been read back, and the deed is deleted only after the
 * segment is gone and the disk says so. A crash leaves at worst a block that
 * gives no names, and the next run goes on from there.
 *
 * A host's name does not prove a deed its own; copies of a disk share that.
 * A claim has a random `line`, and each join takes it one `turn` further, to a
 * new random token that is on disk, as `next`, before etcd hears of it. So:
 *
 *     the deed has                  which means
 *     our token, or the next        it is ours
 *     our line, an earlier turn     it is ours, and etcd was restored from a snapshot
 *     our line, otherwise           a copy of this host has joined since the copying
 *     another line                  another machine has our name, or our disk was wiped
 *
 * A claim that has no deed, being forgotten or newer than a snapshot, takes its
 * block again if that is free. One whose block is another's is lost, and stays
 * so until `leave`: names may have been given twice, and somebody should know.
 */
#ifndef GETNAME_CLUSTER_MEMBER_H
#define GETNAME_CLUSTER_MEMBER_H

#include "ledger.h"

int member_join(struct ledger *ledger, const struct pool_config *pool);
/* Joins in silence, but keeps to a `leave`, and finishes one that was cut short. */
int member_renew(struct ledger *ledger, const struct pool_config *pool);
/* Waits up to `drain_ms` for the pool to fall idle. */
int member_leave(struct ledger *ledger, const struct pool_config *pool, int64_t drain_ms);

#endif
