/* Finding a pool's segment in /dev/shm, and making sure that it is the only one of its name. */
#ifndef GETNAME_POOL_H
#define GETNAME_POOL_H

#include "pool/create.h"
#include "pool/segment.h"

struct pool {
    struct address address;
    int dir_fd; /* carries the guard */
    int fd;
    uint64_t inode;
};

/* Opens the segment, O_RDONLY or O_RDWR. A missing one is created if `settings` is not NULL. */
int gn_pool_open(struct pool *pool, const struct address *address, int access,
                 const struct pool_settings *settings);
/* Opens the same segment as another open file description; -ESTALE if it has been replaced. */
int gn_pool_reopen(const struct pool *pool);
/* Opens an existing pool and maps it, for one who takes no record. */
int gn_pool_visit(struct pool *pool, struct segment *segment, const struct address *address,
                  int access);
/* Links a missing pool's twin, if it has one, as opening it for a name would. See twin.h. */
void gn_pool_adopt(const struct address *address);
/* Whether the pool's name still leads to this segment. */
bool gn_pool_linked(const struct pool *pool);
/*
 * Takes the guard, after which names may be given. -ESTALE if the segment has
 * been removed, -EIDRM if a removed namesake is still in use, -ENOTUNIQ if it
 * has a rival (twin.h), and -ENOLCK if leases do not hold on this file system.
 */
int gn_pool_guard(const struct pool *pool, const struct segment *segment);
void gn_pool_close(struct pool *pool);

#endif
