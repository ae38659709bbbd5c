/*
 * Guards: locks on /dev/shm itself, which outlast the removal of a segment.
 *
 * rm, RemoveIPC= and DynamicUser= unlink segments that are in use, and a new
 * segment of the same name would give out 0 a second time. So every user of a
 * segment locks one byte of the directory: a hash of the name, then a few bits
 * of the inode. A new segment gives no name until it has seen no lock under
 * its name but its own.
 *
 * A directory takes only read locks, so these exclude nobody; they are seen.
 * Each lasts until `dir_fd` is closed.
 */
#ifndef GETNAME_GUARD_H
#define GETNAME_GUARD_H

#include <stdint.h>

#include "pool/address.h"

int gn_guard_take(int dir_fd, const struct address *address, uint64_t inode);
void gn_guard_drop(int dir_fd, const struct address *address, uint64_t inode);
/* Whether others guard any segment of this name. In doubt, they do. */
bool gn_guard_any(int dir_fd, const struct address *address);
/* The same, leaving out the segment with this inode. */
bool gn_guard_namesake(int dir_fd, const struct address *address, uint64_t inode);
/* Whether a lock at this offset of the directory guards a segment of this name. */
bool gn_guard_at(const struct address *address, int64_t offset);

/* Becomes the daemon of a scope; -EBUSY if there is one. */
int gn_guard_take_scope(int dir_fd, const struct scope *scope);
bool gn_guard_scope_taken(int dir_fd, const struct scope *scope);

#endif
