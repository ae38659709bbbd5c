#ifndef GETNAME_REMOVE_H
#define GETNAME_REMOVE_H

#include "pool/address.h"

/*
 * Deletes a pool that nobody uses, even a damaged one; -EBUSY if somebody does.
 * A pool of a newer format is refused, since its bound names cannot be read.
 */
int gn_remove(const struct address *address);

#endif
