/* Finding a pool's segment, and making sure that no other segment serves that pool. */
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
int gn_pool_reopen(const struct pool *pool, int access);
/* Opens an existing pool and maps it, for a caller that takes no record. */
int gn_pool_visit(struct pool *pool, struct segment *segment, const struct address *address,
                  int access);
/* If the pool is missing, links it to its uid alias, as getname_open() would. See alias.h. */
void gn_pool_adopt(const struct address *address);
/* Whether the pool's file name still leads to this segment. */
bool gn_pool_linked(const struct pool *pool);
/*
 * Takes the guard (guard.h), after which names may be given. Fails with
 * - -ESTALE if the segment has been removed;
 * - -EIDRM if a predecessor is still in use;
 * - -ENOTUNIQ if a uid alias is a different segment (alias.h);
 * - -ENOLCK if record locks do not last on this file system (lock.h).
 */
int gn_pool_guard(const struct pool *pool, const struct segment *segment);
void gn_pool_close(struct pool *pool);
/*
 * gn_pool_close() for descriptors that have been in a program's care. The program may have
 * closed them and reused their numbers, so each is closed only if it is still the same file.
 */
void gn_pool_close_checked(struct pool *pool, const struct segment *segment);

#endif
