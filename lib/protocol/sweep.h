/*
 * Sweeping: clearing up after the dead.
 *
 * A record's tenant lives while its lease is held, or while it holds a name
 * that is bound to a living process. In doubt, it lives. One that has handed its
 * name to a command lives only as long as that, and from then on changes its own
 * record only as a sweeper would.
 *
 * A sweeper takes no lock, so one that is stopped or killed holds nobody up.
 * It reads the record's tenancy and then finds the lease free; a tenant has
 * the lease from before its tenancy appears, so that tenant is gone for good.
 * The sweeper then changes `place` only by compare-and-swap from a value with
 * that tenancy, which cannot touch a later tenant. It vacates the record last,
 * so whatever it leaves undone, the next sweeper does.
 *
 * Each function returns how many records it cleared, or an error. None tells the
 * queue: whoever has cleared any calls gn_queue_advance(), once.
 */
#ifndef GETNAME_SWEEP_H
#define GETNAME_SWEEP_H

#include "pool/segment.h"

/* Whether a lease keeps the tenant that `place` describes. */
bool gn_sweep_leased(const struct segment *segment, uint32_t index, uint64_t place);
/* Clears a record whose given tenant is known to have given up its lease. */
int gn_sweep_evict(struct segment *segment, uint32_t index, uint32_t tenancy);
/* Clears a record if its tenant is dead. */
int gn_sweep_record(struct segment *segment, uint32_t index);
/*
 * Sweeps whoever stands between a caller and a name below `limit`: holders and
 * called waiters. Among over a thousand, only a share in turn, and those whose PID is gone.
 */
int gn_sweep_blockers(struct segment *segment, uint32_t limit, uint64_t own_pid_ns);
/* Tidies every closed door below `limit`, and clears the hint of every open one. */
void gn_sweep_doors(const struct view *view, uint32_t limit);
/* Sweeps every record, at a cost that grows with the square of their number. */
int gn_sweep_all(struct segment *segment);
/* Sweeps all of a small pool. Of a large one, a few in turn, and holders whose PID is gone. */
int gn_sweep_some(struct segment *segment, uint64_t own_pid_ns);

#endif
