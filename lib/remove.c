#include "remove.h"

#include <errno.h>
#include <unistd.h>

#include "doorbell.h"
#include "file.h"
#include "guard.h"
#include "lease.h"
#include "pool.h"
#include "sweep.h"
#include "wait.h"

/* How long the daemon gets to notice that the pool is idle, and drop its guard. */
enum { GUARD_TRIES = 200, GUARD_TRY_MS = 5 };

static bool has_tenants(const struct view *view)
{
    uint32_t window = gn_view_window(view);

    for (uint32_t i = 0; i < window; i++) {
        if (place_state(shared_load(&view->records[i].place)) != PLACE_VACANT)
            return true;
    }
    return false;
}

/* With the leases excluded, whoever survives a sweep is a bound process. */
static int refuse_bound_names(const struct pool *pool)
{
    struct segment segment;
    int result = gn_segment_map(&segment, pool->fd, pool->fd, true);

    if (result == 0) {
        result = gn_sweep_all(&segment);
        if (result >= 0)
            result = has_tenants(&segment.view) ? -EBUSY : 0;
        gn_doorbell_ring(&segment);
        gn_segment_unmap(&segment, false);
    }
    return result == -EUCLEAN || result == -EPROTO ? 0 : result;
}

/* A guard that outlived the segment would keep its successor from being made. */
static int await_guards(const struct pool *pool)
{
    for (int attempt = 0; attempt < GUARD_TRIES; attempt++) {
        if (!gn_guard_any(pool->dir_fd, &pool->address))
            return 0;
        gn_sleep_ms(GUARD_TRY_MS);
    }
    return -EBUSY;
}

static int unlink_segment(const struct pool *pool)
{
    /* Another remover may have finished before we locked, and the name be a successor's. */
    int fd = gn_pool_reopen(pool);

    if (fd < 0)
        return fd == -ESTALE ? -ENOENT : fd;
    close(fd);
    if (unlinkat(pool->dir_fd, pool->address.file, 0) < 0)
        return errno == EPERM ? -EACCES : -errno;
    return 0;
}

int gn_remove(const struct address *address)
{
    struct pool pool;
    int error = gn_pool_open(&pool, address, O_RDWR, NULL);

    if (error == 0)
        error = gn_lease_exclude(pool.fd);
    if (error == 0)
        error = refuse_bound_names(&pool);
    if (error == 0)
        error = await_guards(&pool);
    if (error == 0)
        error = unlink_segment(&pool);
    gn_pool_close(&pool);
    return error;
}
