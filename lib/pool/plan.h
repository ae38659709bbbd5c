/*
 * Plans: how a configured pool is to be made, for whoever makes it.
 *
 * Outside the system scope a client creates a missing pool, and waits for no
 * daemon. It must not escape the pool's ceiling and values that way. So the
 * daemon posts a file for each configured pool, /dev/shm/getname.SCOPE@POOL,
 * and holds a guard on that name. The guard says that there is a plan, and
 * ends with the daemon; a file without one is ignored.
 */
#ifndef GETNAME_PLAN_H
#define GETNAME_PLAN_H

#include "pool/address.h"
#include "pool/catalog.h"

/* Programs of different releases read this, so it may only grow at its end. */
struct plan {
    uint32_t capacity;
    uint32_t ceiling;
    uint32_t wiring;
    uint32_t mode;
    uint32_t group;
    struct catalog catalog; /* with an empty list, for none */
};

/* Writes the file, unless it is there. The plan is in force until `dir_fd` is closed. */
int gn_plan_post(int dir_fd, const struct address *pool, const struct plan *plan);
/* Returns 1, or 0 if there is none; -EBUSY if there is one and its file is not whole just now. */
int gn_plan_read(int dir_fd, const struct address *pool, struct plan *plan);
/* Deletes the files of a scope's plans. */
void gn_plan_erase_all(const struct scope *scope);

#endif
