/*
 * Record locks: whoever has the open file description (OFD) lock on byte i of the segment
 * owns record i.
 *
 * The kernel drops the lock when the open file description is closed. So the lock ends
 * with its process, in any PID namespace, and reuse of the PID does not matter. The kernel
 * keeps all locks on a file in one list, and each call here walks that list.
 */
#ifndef GETNAME_POOL_LOCK_H
#define GETNAME_POOL_LOCK_H

#include <stdbool.h>
#include <stdint.h>

/* Returns -EAGAIN if the record is locked already, or -EBUSY if the pool is being removed. */
int gn_lock_take(int fd, uint32_t index);
void gn_lock_drop(int fd, uint32_t index);
/* Whether the record is locked other than through `fd`. True if the test fails. */
bool gn_lock_held(int fd, uint32_t index);
/* Keeps everybody from locking a record until `fd` is closed; -EBUSY if any record is locked. */
int gn_lock_exclude(int fd);

/*
 * A job lock stands for the process that a name is bound to, where that process cannot be seen. It
 * is a read lock on a byte far beyond the record locks. Each generation of a record has a byte of
 * its own, so a process that still has the descriptor of an earlier job keeps no later job's name.
 */
int gn_job_lock_take(int fd, uint32_t index, uint32_t generation);
/* True if the test fails. */
bool gn_job_lock_held(int fd, uint32_t index, uint32_t generation);

/*
 * A handle closes the descriptor of its record lock, and keeps the lock alive through a
 * mapping alone. That works on tmpfs. An overlay file system maps the underlying file
 * instead, so there the lock ends with the descriptor. This tests whether a mapping keeps a lock
 * alive; -ENOLCK if not. `spare_fd` is a second open file description of the file, and is closed.
 */
int gn_lock_trial(int fd, int spare_fd);

#endif
