#include "remove.h"

#include <errno.h>
#include <unistd.h>

#include "os/file.h"
#include "os/wait.h"
#include "pool/doorbell.h"
#include "pool/guard.h"
#include "pool/lease.h"
#include "pool/pool.h"
#include "pool/twin.h"
#include "protocol/sweep.h"

/* How long the daemon gets to notice that the pool is idle, and drop its guard. */
enum { GUARD_TRIES = 100, GUARD_TRY_MS = 10 };

/* With the leases excluded, whoever survives a sweep is a bound process. */
static int sweep_until_survivor(struct segment *segment)
{
    uint32_t window = gn_view_window(&segment->view);

    for (uint32_t i = 0; i < window; i++) {
        int swept = gn_sweep_record(segment, i);

        if (swept < 0)
            return swept;
        if (place_state(shared_load(&gn_view_record(&segment->view, i)->place)) != PLACE_VACANT)
            return -EBUSY;
    }
    return 0;
}

static int refuse_bound_names(const struct pool *pool)
{
    struct segment segment;
    int error = gn_segment_map(&segment, pool->fd, pool->fd, true);

    if (error == 0) {
        error = sweep_until_survivor(&segment);
        gn_doorbell_ring(&segment);
        gn_segment_unmap(&segment, false);
    }
    return error == -EUCLEAN || error == -EPROTO ? 0 : error;
}

static int unlink_segment(const struct pool *pool)
{
    /* Another remover may have finished before we locked, and the name be a successor's. */
    int fd = gn_pool_reopen(pool);

    if (fd < 0)
        return fd == -ESTALE ? -ENOENT : fd;
    close(fd);
    gn_twin_unlink(pool->dir_fd, &pool->address, pool->inode);
    if (unlinkat(pool->dir_fd, pool->address.file, 0) < 0)
        return errno == EPERM ? -EACCES : -errno;
    return 0;
}

/* -EAGAIN if only a guard is in the way: one that outlived the segment would bar its successor. */
static int try_remove(const struct address *address)
{
    struct pool pool;
    int error = gn_pool_open(&pool, address, O_RDWR, NULL);

    if (error == 0)
        error = gn_lease_exclude(pool.fd);
    if (error == 0)
        error = refuse_bound_names(&pool);
    if (error == 0)
        error = gn_guard_any(pool.dir_fd, address) ? -EAGAIN : unlink_segment(&pool);
    gn_pool_close(&pool);
    return error;
}

int gn_remove(const struct address *address)
{
    /* Between tries we hold nothing, so that a removal that fails turns no newcomer away. */
    for (int attempt = 0; attempt < GUARD_TRIES; attempt++) {
        int error = try_remove(address);

        if (error != -EAGAIN)
            return error;
        gn_sleep_ms(GUARD_TRY_MS);
    }
    return -EBUSY;
}
