#include "serving.h"

#include <errno.h>
#include <string.h>

#include "admin/remove.h"
#include "getname.h"
#include "os/file.h"
#include "os/wait.h"
#include "pool/directory.h"
#include "pool/guard.h"
#include "pool/pool.h"
#include "protocol/queue.h"
#include "report.h"

#define SHUT_AND_IN_USE "it was shut, and gives no names until its present users have gone"

enum {
    DAEMON_MS = 2000, /* how long getnamed gets to drop its lock, or to create a segment */
    POLL_MS = 5,
    DRAIN_POLL_MS = 100,
};

/* What the pool's segment turns out to be. */
enum finding {
    FOUND_NOTHING,
    FOUND_LOCAL,    /* a pool of this host alone, which we never remove */
    FOUND_STAND_IN, /* it has no block, and only tells clients so */
    FOUND_SERVED,   /* it gives the names of the claim */
    FOUND_OTHER,    /* shut, damaged, unlinked, or of another block */
};

enum inspection { LOOK_ONLY, SHUT_IF_WRONG };

static enum finding classify(const struct segment *segment, const struct claim *claim)
{
    const struct block *block = &segment->block;

    if (segment->format.version != FORMAT_VERSION_CLUSTER)
        return FOUND_LOCAL;
    if (block->size == 0)
        return FOUND_STAND_IN;
    return claim != NULL && block->first == claim->first && block->size == claim->size &&
                   shared_load(&segment->view.header->state) != POOL_SHUT
               ? FOUND_SERVED
               : FOUND_OTHER;
}

/* Shuts the segment, and wakes its waiters so that they fail. */
static void shut(struct segment *segment)
{
    shared_store(&segment->view.header->state, POOL_SHUT);
    shared_fence(); /* Either we see a waiter, or the waiter sees that the pool is shut. */
    gn_queue_wake_all(segment);
}

/* Compares the pool's segment with `claim`, which is NULL if the host has no block. */
static enum finding inspect(const struct address *address, const struct claim *claim,
                            enum inspection inspection)
{
    struct pool pool;
    struct segment segment;
    int error =
        gn_pool_visit(&pool, &segment, address, inspection == LOOK_ONLY ? O_RDONLY : O_RDWR);

    if (error < 0)
        return error == -ENOENT ? FOUND_NOTHING : FOUND_OTHER;

    enum finding found = classify(&segment, claim);

    if (inspection == SHUT_IF_WRONG && (found == FOUND_OTHER || found == FOUND_LOCAL))
        shut(&segment);
    gn_segment_unmap(&segment);
    gn_pool_close(&pool);
    return found;
}

/* Keeps getnamed from creating a segment until the descriptor is closed. */
static int lock_out_daemon(void)
{
    int64_t until_ms = gn_clock_ms() + DAEMON_MS;
    int fd;

    while ((fd = claim_lock(LOCK_EX)) == -EAGAIN && gn_clock_ms() < until_ms)
        gn_sleep_ms(POLL_MS);
    if (fd < 0)
        report(EX_TEMPFAIL, "cannot lock %s: %s", claim_directory(), strerror(-fd));
    return fd;
}

/* Removes the segment, if there is any. Returns -EBUSY while it is in use. */
static int discard(const struct address *address)
{
    int error = gn_remove(address);

    return error == -ENOENT ? 0 : error == -EIDRM ? -EBUSY : error;
}

static int cannot_discard(const struct address *address, int error, const char *if_busy)
{
    if (error == -EBUSY) {
        return report(EX_TEMPFAIL, "%s; 'getname --system -p %s list' shows the holders", if_busy,
                      address->pool);
    }
    return report(error == -EACCES || error == -EPERM ? EX_NOPERM : EX_OSERR,
                  "cannot remove %s/%s: %s", gn_directory_path(), address->file,
                  getname_strerror(error));
}

static int refuse_local(const struct address *address)
{
    return report(EX_DATAERR,
                  "it exists as a local pool, whose names other hosts give too; reload getnamed, "
                  "stop the pool's users, and run 'getname --system -p %s remove'",
                  address->pool);
}

int save_claim(const char *pool, const struct claim *claim)
{
    int error = claim_write(pool, claim);

    return error == 0 ? EX_OK
                      : report(EX_IOERR, "cannot record the claim in %s: %s", claim_directory(),
                               strerror(-error));
}

int serving_clear(const struct address *address)
{
    enum finding found = inspect(address, NULL, SHUT_IF_WRONG);
    int error = found == FOUND_OTHER ? discard(address) : 0;

    if (error < 0)
        return cannot_discard(address, error, SHUT_AND_IN_USE);
    return found == FOUND_LOCAL ? refuse_local(address) : EX_OK;
}

int serving_open(const struct address *address, const struct claim *claim)
{
    int lock = lock_out_daemon();

    if (lock < 0)
        return EX_TEMPFAIL;

    enum finding found = inspect(address, claim, SHUT_IF_WRONG);
    /* The removal is what tells getnamed to look at the claim again. */
    int error = found == FOUND_STAND_IN || found == FOUND_OTHER ? discard(address) : 0;
    int64_t until_ms = gn_clock_ms() + DAEMON_MS;
    bool runs = false;

    gn_file_close(&lock);
    while ((found = inspect(address, claim, LOOK_ONLY)) != FOUND_SERVED &&
           (runs = gn_guard_daemon_runs(&address->scope)) && gn_clock_ms() < until_ms)
        gn_sleep_ms(POLL_MS);
    if (found == FOUND_SERVED)
        return EX_OK;
    if (found == FOUND_LOCAL)
        return refuse_local(address);
    if (error < 0)
        return cannot_discard(address, error, SHUT_AND_IN_USE);
    return runs ? report(EX_OK, "getnamed does not serve the block yet; reload it, or see its log")
                : EX_OK;
}

void serving_shut(const struct address *address, const struct claim *claim)
{
    /* Go on even without the lock: getnamed shuts what it has made, once it reads the claim. */
    int lock = lock_out_daemon();

    /* Shut before saving: if `suspend` is killed and run again, it skips a saved claim. */
    inspect(address, NULL, SHUT_IF_WRONG);
    /* On a full disk, delete the old claim, from which getnamed would serve the block again. */
    if (claim != NULL && save_claim(address->pool, claim) != EX_OK)
        claim_erase(address->pool);
    gn_file_close(&lock);
}

int serving_close(const struct address *address, const struct claim *claim, int64_t wait_ms)
{
    int64_t until_ms = gn_clock_ms() + wait_ms;

    for (;;) {
        int lock = lock_out_daemon();

        if (lock < 0)
            return EX_TEMPFAIL;

        /* A removal excludes every handle and finds every bound name, or else it fails. */
        int error = inspect(address, NULL, LOOK_ONLY) == FOUND_OTHER ? discard(address) : 0;
        int status = error == 0 ? save_claim(address->pool, claim) : EX_OK;

        gn_file_close(&lock);
        if (error == 0)
            return status;
        if (error != -EBUSY || gn_clock_ms() >= until_ms)
            return cannot_discard(address, error,
                                  "cannot leave while names are held, or it is open");
        gn_sleep_ms(DRAIN_POLL_MS);
    }
}
