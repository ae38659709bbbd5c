/*
 * Joining and leaving: keeping the claim on disk and the assignment in etcd in step.
 *
 * A block never expires, because nothing can take a number back from a running process. So only
 * the order of steps matters. A host gives names only after it has read its assignment back from
 * etcd. It deletes the assignment only after the segment is gone and the claim says so. At worst a
 * crash leaves a block that gives no names, and the next run goes on from there.
 *
 * A claim that was made under another name or on another machine is refused without asking etcd
 * (common/host.h). But a copy of a disk can have the same name and IDs as the original. So each
 * new claim gets a random "lineage", which never changes. Each join or renewal is one more "turn",
 * and replaces the assignment's random "token". The new token is saved in the claim, as `next`,
 * before it is sent to etcd. When a host finds an assignment under its own name:
 *
 *     the assignment has              which means
 *     our token, or our next token    it is ours
 *     our lineage, an earlier turn    it is ours, and etcd was restored from a snapshot
 *     a lineage that we gave back     etcd was restored; we delete the assignment again (past.h)
 *     our lineage, otherwise          a copy of this host has joined since the disk was copied
 *     another lineage                 another machine has our name, or our disk was wiped
 *
 * A claim has no assignment if the host was forgotten, or joined after a restored snapshot was
 * taken. The host then takes the same block again, if that is free. If another host has the block,
 * the claim is lost. It stays lost until `leave`, because names may have been given twice and a
 * person should know.
 */
#ifndef GETNAME_CLUSTER_MEMBER_H
#define GETNAME_CLUSTER_MEMBER_H

#include "ledger.h"

int member_join(struct ledger *ledger, const struct pool_config *pool);
/* Like member_join(), but prints nothing. After a `leave` it only finishes that, if need be. */
int member_renew(struct ledger *ledger, const struct pool_config *pool);
/* Waits up to `drain_ms` for the pool to fall idle. */
int member_leave(struct ledger *ledger, const struct pool_config *pool, int64_t drain_ms);

#endif
