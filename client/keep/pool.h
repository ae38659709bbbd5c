/* The pool's side of --keep-for: finding, binding and freeing kept values (output/kept.h). */
#ifndef GETNAME_CLIENT_KEEP_POOL_H
#define GETNAME_CLIENT_KEEP_POOL_H

#include "keep/state.h"
#include "options/options.h"
#include "output/listing.h"

/* A copy of the pool, with its holders in the order of their values. */
struct keep_pool {
    const struct address *address;
    struct listing listing;
};

/* All of these exit, with a message, if the pool cannot be used. */

struct keep_pool keep_pool_read(const struct address *address);
/* Adds the values that the pool has for a path, oldest first. */
void keep_pool_find(const struct keep_pool *pool, const char *path, struct numbered_list *values);
/*
 * Takes a kept value again if the pool has lost it, and updates its name. Returns 0 if the path now
 * has it, -EBUSY if somebody else has, and -ENXIO if the pool no longer gives it.
 */
int keep_pool_restore(const struct keep_pool *pool, const char *path, struct numbered *value,
                      int64_t timeout_ms);
/* Leaves the names of a handle to the path. The caller closes the handle. */
void keep_pool_bind(const struct keep_pool *pool, const char *path, struct getname *handle);
/* Frees one value of a path, or all if `value` is NULL. Returns how many it has freed. */
int keep_pool_free(const struct keep_pool *pool, const char *path, const char *value);

#endif
