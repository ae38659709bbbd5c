/*
 * Creating a pool. The segment is written in full as a file without a name, and is then linked
 * into /dev/shm. So nobody opens half a segment, and of several creators exactly one succeeds.
 */
#ifndef GETNAME_POOL_CREATE_H
#define GETNAME_POOL_CREATE_H

#include "pool/address.h"
#include "pool/format.h"

/* The settings of a pool that nobody has configured. */
struct pool_settings gn_create_defaults(const struct scope *scope);
/*
 * Creates the pool in `dir_fd`, and also succeeds if another creator was first. Returns -EIDRM
 * while the pool's predecessor, a removed segment of the same name, is still in use.
 */
int gn_create(int dir_fd, const struct address *address, const struct pool_settings *settings);
/* Gives a segment the mode and the group of the settings. */
int gn_create_permit(int fd, const struct pool_settings *settings);

#endif
