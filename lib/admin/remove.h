/* Removing a pool. */
#ifndef GETNAME_ADMIN_REMOVE_H
#define GETNAME_ADMIN_REMOVE_H

#include "pool/address.h"

/*
 * Deletes a pool that nobody uses, even a damaged pool. -EBUSY if it is in use. A pool of
 * a newer format is refused, since its bound names cannot be read.
 */
int gn_remove(const struct address *address);

#endif
