/*
 * Twins: one user's pool under two IDs, as u1000 outside a user namespace and u0 inside.
 *
 * Neither side knows the other's ID, but each sees that the other's file is its
 * own. So a pool that is missing becomes a second link to its twin, and from then
 * on programs of any release find one segment under both names. Of two that are
 * created at once, each is linked in before it looks for the other, so at least
 * one finds that it has a rival, and gives no name.
 *
 * Only the scope that is named for the caller's ID has twins.
 */
#ifndef GETNAME_TWIN_H
#define GETNAME_TWIN_H

#include <stdint.h>

#include "pool/address.h"

/* Links a twin, if there is one, under the name of a missing pool. */
bool gn_twin_adopt(int dir_fd, const struct address *address);
/* Whether a twin is some other segment than the one with this inode. */
bool gn_twin_rival(const struct address *address, uint64_t inode);
/* Unlinks the twins that are this segment. */
void gn_twin_unlink(int dir_fd, const struct address *address, uint64_t inode);

#endif
