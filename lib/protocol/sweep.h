/*
 * Sweeping: freeing the records, and with them the names, of owners that have died.
 *
 * A record's owner counts as alive while the record lock is held, or while the record
 * holds a name that is bound to a living process. In case of doubt it counts as alive.
 * There is one exception: once an owner has handed its name to a command (FLAG_HANDED),
 * only that command counts, and the lock does not. From then on the owner changes its own
 * record only as a sweeper would.
 *
 * A sweeper takes no lock, so a sweeper that is stopped or killed delays nobody. This is
 * safe for three reasons:
 *
 * 1. The sweeper reads the record's generation first, and then finds the lock free. An
 *    owner takes the lock before it publishes its generation, so the owner of that
 *    generation is gone for good.
 * 2. The sweeper changes the record's `state` only by compare-and-swap from a value with
 *    that generation, so it cannot disturb a later owner.
 * 3. The sweeper marks the record vacant last, so if it dies halfway, the next sweeper
 *    finishes the work.
 *
 * The functions that return an int return the number of records that they freed, or an
 * error. None of them wakes waiters: a caller that has freed any records calls
 * gn_queue_advance() once afterwards.
 */
#ifndef GETNAME_SWEEP_H
#define GETNAME_SWEEP_H

#include "pool/segment.h"

/* Whether the record lock keeps alive the owner that `state` describes. */
bool gn_sweep_locked(const struct segment *segment, uint32_t index, uint64_t state);
/*
 * Frees a record, if it still has this generation. The caller knows that its owner is done
 * with it.
 */
int gn_sweep_clear(struct segment *segment, uint32_t index, uint32_t generation);
/* Frees a record if its owner is dead. */
int gn_sweep_record(struct segment *segment, uint32_t index);
/*
 * Sweeps the records that could keep a caller from a name below `limit`: the holders of
 * those names, and waiters that have been woken. In a pool with over a thousand records in
 * use, each call tests only some of the locks, in rotation, and those of records whose PID
 * is gone.
 */
int gn_sweep_blockers(struct segment *segment, uint32_t limit, uint64_t own_pid_ns);
/*
 * Reopens each door below `limit` that is closed with nobody inside, and clears the hint
 * of every open door.
 */
void gn_sweep_doors(const struct view *view, uint32_t limit);
/* Sweeps every record, at a cost that grows with the square of their number. */
int gn_sweep_all(struct segment *segment);
/*
 * The sweep for a process that opens a pool. In a small pool it tests every record. In a
 * large pool it tests a few in rotation, and the holders whose PID is gone.
 */
int gn_sweep_some(struct segment *segment, uint64_t own_pid_ns);

#endif
