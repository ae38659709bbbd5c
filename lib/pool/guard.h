/*
 * Guards: locks on the directory of the pools, which outlast the removal of a segment.
 *
 * rm, and systemd's RemoveIPC= and DynamicUser=, can unlink a segment that is in use. A
 * new segment of the same file name would then give out name 0 a second time. We call the
 * removed segment the new segment's predecessor.
 *
 * So every user of a segment locks one byte of the directory. A hash of the file name
 * chooses a range of bytes, and the segment's inode chooses the byte in that range. A new
 * segment gives no names until it has seen that no other byte of its range is locked.
 *
 * A directory accepts only read locks, so a guard excludes nobody; others only test for
 * it. Each guard lasts until `dir_fd` is closed.
 */
#ifndef GETNAME_GUARD_H
#define GETNAME_GUARD_H

#include <stdint.h>

#include "pool/address.h"

int gn_guard_take(int dir_fd, const struct address *address, uint64_t inode);
void gn_guard_drop(int dir_fd, const struct address *address, uint64_t inode);
/* Whether others guard any segment of this file name. True if the test fails. */
bool gn_guard_any(int dir_fd, const struct address *address);
/* The same, leaving out the segment with this inode. */
bool gn_guard_predecessor(int dir_fd, const struct address *address, uint64_t inode);
/* Whether a lock at this offset of the directory guards a segment of this name. */
bool gn_guard_at(const struct address *address, int64_t offset);

/* Takes the lock that marks the one daemon of a scope; -EBUSY if another daemon has it. */
int gn_guard_take_scope(int dir_fd, const struct scope *scope);
/* Whether any daemon has that lock. */
bool gn_guard_daemon_runs(const struct scope *scope);

#endif
