/*
 * Posted settings: a file that tells clients how a configured pool is to be created.
 *
 * Outside the system scope, a client that finds a pool missing creates it, and does not wait for
 * the daemon. The new pool must still get its configured ceiling and values. So for each
 * configured pool the daemon writes the settings to /dev/shm/getname.SCOPE@POOL, and holds a guard
 * (guard.h) on that file name. The kernel drops the guard when the daemon ends. A file without a
 * guard was therefore left by a dead daemon, and is ignored.
 */
#ifndef GETNAME_POOL_POSTED_H
#define GETNAME_POOL_POSTED_H

#include "pool/address.h"
#include "pool/settings.h"

/* Writes the file, unless it exists. The settings are in force until `dir_fd` is closed. */
int gn_posted_write(int dir_fd, const struct address *pool, const struct pool_settings *settings);
/*
 * Returns 1 and the settings, or 0 if none are posted. Returns -EBUSY if the guard is held but the
 * file is missing or incomplete, as it is while the daemon replaces it.
 */
int gn_posted_read(int dir_fd, const struct address *pool, struct pool_settings *settings);
/* Deletes the posted files of all pools in the scope. */
void gn_posted_erase_all(const struct scope *scope);

#endif
