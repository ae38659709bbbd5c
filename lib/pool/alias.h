/*
 * Uid aliases. One user can have two IDs, such as 1000 outside a user namespace and 0
 * inside, and so two personal scopes, u1000 and u0. A pool of the same name in the user's
 * other scope is an alias. The two must be one segment, or both would give out the same
 * names.
 *
 * Neither side knows the other's ID, but each sees that it owns the other's file. So a
 * missing pool is made as a second hard link to its alias, and from then on programs of
 * any release find one segment under both file names. If both sides create a segment at
 * the same time, each links its own file before it looks for the other. At least one of
 * them then finds a rival, an alias that is a different segment, and gives no names.
 *
 * Only the scope that is named for the caller's ID has aliases.
 */
#ifndef GETNAME_POOL_ALIAS_H
#define GETNAME_POOL_ALIAS_H

#include <stdint.h>

#include "pool/address.h"

/* Makes a missing pool a hard link to its alias, if it has any. Returns whether it did. */
bool gn_alias_adopt(int dir_fd, const struct address *address);
/* Whether the pool has an alias that is not the segment with this inode. */
bool gn_alias_rival(const struct address *address, uint64_t inode);
/* Unlinks the aliases that are the segment with this inode. */
void gn_alias_unlink(int dir_fd, const struct address *address, uint64_t inode);

#endif
