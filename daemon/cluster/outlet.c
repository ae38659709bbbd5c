#include "outlet.h"

#include <errno.h>
#include <string.h>

#include "getname.h"
#include "os/file.h"
#include "os/wait.h"
#include "pool/guard.h"
#include "pool/pool.h"
#include "protocol/queue.h"
#include "remove.h"
#include "report.h"

enum {
    DAEMON_MS = 2000, /* how long getnamed gets to drop its lock, or to create a segment */
    POLL_MS = 5,
    DRAIN_POLL_MS = 100,
};

enum sight {
    SIGHT_NOTHING,
    SIGHT_LOCAL,    /* a pool of this host alone, which is not ours to touch */
    SIGHT_STAND_IN, /* it has no block, and only tells clients so */
    SIGHT_SERVED,   /* it gives the names of the claim */
    SIGHT_OTHER,    /* shut, damaged, unlinked, or of another block */
};

static enum sight classify(const struct segment *segment, const struct claim *claim)
{
    const struct block *block = &segment->block;

    if (segment->format.version != FORMAT_VERSION_CLUSTER)
        return SIGHT_LOCAL;
    if (block->size == 0)
        return SIGHT_STAND_IN;
    return claim != NULL && block->first == claim->first && block->size == claim->size &&
                   shared_load(&segment->view.header->seal) != SEAL_SHUT
               ? SIGHT_SERVED
               : SIGHT_OTHER;
}

/* With `shut`, also shuts a segment to which `claim` gives no right. That may be NULL. */
static enum sight inspect(const struct address *address, const struct claim *claim, bool shut)
{
    struct pool pool;
    struct segment segment;
    int error = gn_pool_visit(&pool, &segment, address, shut ? O_RDWR : O_RDONLY);

    if (error < 0)
        return error == -ENOENT ? SIGHT_NOTHING : SIGHT_OTHER;

    enum sight sight = classify(&segment, claim);

    if (shut && sight == SIGHT_OTHER) {
        shared_store(&segment.view.header->seal, SEAL_SHUT);
        shared_fence(); /* Either we see a waiter, or it sees the seal. */
        gn_queue_advance(&segment);
    }
    gn_segment_unmap(&segment, false);
    gn_pool_close(&pool);
    return sight;
}

/* Keeps getnamed from creating a segment until the descriptor is closed. */
static int lock_out_daemon(void)
{
    int64_t until_ms = gn_clock_ms() + DAEMON_MS;
    int fd;

    while ((fd = state_lock(true)) == -EAGAIN && gn_clock_ms() < until_ms)
        gn_sleep_ms(POLL_MS);
    if (fd < 0)
        report(EX_TEMPFAIL, "cannot lock %s: %s", state_directory(), strerror(-fd));
    return fd;
}

/* 0, -EBUSY, or another error. */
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
                  "cannot remove " SHM_DIRECTORY "/%s: %s", address->file, getname_strerror(error));
}

static int refuse_local(const struct address *address)
{
    return report(EX_DATAERR,
                  "it exists as a local pool, whose names other hosts give too; stop its users, "
                  "and run 'getname --system -p %s remove'",
                  address->pool);
}

int save_claim(const char *pool, const struct claim *claim)
{
    int error = state_write(pool, claim);

    return error == 0 ? EX_OK
                      : report(EX_IOERR, "cannot record the claim in %s: %s", state_directory(),
                               strerror(-error));
}

int outlet_clear(const struct address *address)
{
    enum sight sight = inspect(address, NULL, true);
    int error = sight == SIGHT_OTHER ? discard(address) : 0;

    if (error < 0)
        return cannot_discard(address, error, "it is in use under a claim that this host has lost");
    return sight == SIGHT_LOCAL ? refuse_local(address) : EX_OK;
}

static bool daemon_runs(const struct scope *scope)
{
    int dir_fd = gn_file_open(AT_FDCWD, SHM_DIRECTORY, O_RDONLY | O_DIRECTORY);
    bool runs = dir_fd >= 0 && gn_guard_scope_taken(dir_fd, scope);

    gn_file_close(&dir_fd);
    return runs;
}

int outlet_open(const struct address *address, const struct claim *claim)
{
    int lock = lock_out_daemon();

    if (lock < 0)
        return EX_TEMPFAIL;

    enum sight sight = inspect(address, claim, true);
    /* The removal is what tells getnamed to look at the claim again. */
    int error = sight == SIGHT_STAND_IN || sight == SIGHT_OTHER ? discard(address) : 0;
    int64_t until_ms = gn_clock_ms() + DAEMON_MS;
    bool runs = false;

    gn_file_close(&lock);
    while ((sight = inspect(address, claim, false)) != SIGHT_SERVED &&
           (runs = daemon_runs(&address->scope)) && gn_clock_ms() < until_ms)
        gn_sleep_ms(POLL_MS);
    if (sight == SIGHT_SERVED)
        return EX_OK;
    if (sight == SIGHT_LOCAL)
        return refuse_local(address);
    if (error < 0)
        return cannot_discard(address, error,
                              "it gives no names until its present users have gone");
    return runs ? report(EX_OK, "getnamed does not serve the block yet; reload it, or see its log")
                : EX_OK;
}

void outlet_shut(const struct address *address, const struct claim *claim)
{
    /* Go on even without the lock: getnamed shuts what it has made, once it reads the claim. */
    int lock = lock_out_daemon();

    /* On a full disk, no claim is better than the old one, by which getnamed would start anew. */
    if (save_claim(address->pool, claim) != EX_OK)
        state_erase(address->pool);
    inspect(address, NULL, true);
    gn_file_close(&lock);
}

int outlet_close(const struct address *address, const struct claim *claim, int64_t wait_ms)
{
    int64_t until_ms = gn_clock_ms() + wait_ms;

    for (;;) {
        int lock = lock_out_daemon();

        if (lock < 0)
            return EX_TEMPFAIL;

        /* A removal excludes every handle and finds every bound name, or else it fails. */
        int error = inspect(address, NULL, false) == SIGHT_OTHER ? discard(address) : 0;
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
