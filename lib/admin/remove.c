#include "admin/remove.h"

#include <errno.h>
#include <unistd.h>

#include "os/file.h"
#include "os/wait.h"
#include "pool/alias.h"
#include "pool/guard.h"
#include "pool/lock.h"
#include "pool/notify.h"
#include "pool/pool.h"
#include "protocol/sweep.h"

/* How long the daemon gets to notice that the pool is idle, and drop its guard. */
enum { GUARD_TRIES = 100, GUARD_TRY_MS = 10 };

/*
 * Sweeps the records, and returns -EBUSY at the first that stays in use. The caller has
 * shut out all record locks, so such a record holds a name that is bound to a living
 * process.
 */
static int sweep_until_survivor(struct segment *segment)
{
    uint32_t window = gn_view_window(&segment->view);

    for (uint32_t i = 0; i < window; i++) {
        int swept = gn_sweep_record(segment, i);

        if (swept < 0)
            return swept;
        if (state_phase(shared_load(&gn_view_record(&segment->view, i)->state)) != PHASE_VACANT)
            return -EBUSY;
    }
    return 0;
}

static int refuse_bound_names(const struct pool *pool)
{
    struct segment segment;
    int error = gn_segment_map(&segment, pool->fd, pool->fd, O_RDWR);

    if (error == 0) {
        error = sweep_until_survivor(&segment);
        gn_notify_daemon(&segment);
        gn_segment_unmap(&segment);
    }
    return error == -EUCLEAN || error == -EPROTO ? 0 : error;
}

static int unlink_segment(const struct pool *pool)
{
    /* Another remover may have finished before we locked, and a new pool may have the file name. */
    int fd = gn_pool_reopen(pool, O_RDWR);

    if (fd < 0)
        return fd == -ESTALE ? -ENOENT : fd;
    close(fd);
    gn_alias_unlink(pool->dir_fd, &pool->address, pool->inode);
    if (unlinkat(pool->dir_fd, pool->address.file, 0) < 0)
        return errno == EPERM ? -EACCES : -errno;
    return 0;
}

/*
 * Returns -EAGAIN if only a guard is in the way. A guard that outlived this segment would
 * keep a new pool of the same name from opening (see pool/guard.h).
 */
static int try_remove(const struct address *address)
{
    struct pool pool;
    int error = gn_pool_open(&pool, address, O_RDWR, NULL);

    if (error == 0)
        error = gn_lock_exclude(pool.fd);
    if (error == 0)
        error = refuse_bound_names(&pool);
    if (error == 0)
        error = gn_guard_any(pool.dir_fd, address) ? -EAGAIN : unlink_segment(&pool);
    gn_pool_close(&pool);
    return error;
}

int gn_remove(const struct address *address)
{
    /* We hold no lock between tries, so that the pool can be opened while a removal waits. */
    for (int attempt = 0; attempt < GUARD_TRIES; attempt++) {
        int error = try_remove(address);

        if (error != -EAGAIN)
            return error;
        gn_sleep_ms(GUARD_TRY_MS);
    }
    return -EBUSY;
}
