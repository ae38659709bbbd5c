#include "pool/pool.h"

#include <errno.h>
#include <unistd.h>

#include "os/file.h"
#include "pool/alias.h"
#include "pool/directory.h"
#include "pool/guard.h"
#include "pool/lock.h"
#include "pool/trust.h"

static int open_trusted(struct pool *pool, int access)
{
    const struct address *address = &pool->address;
    /* Never O_CREAT: under fs.protected_regular it fails on another user's file. */
    int fd = gn_file_open(pool->dir_fd, address->file, access | O_NOFOLLOW | O_NONBLOCK);
    struct stat status = {0};
    int error = 0;

    if (fd >= 0)
        error = fstat(fd, &status) < 0 ? -errno : gn_trust(&address->scope, &status);
    else if (fstatat(pool->dir_fd, address->file, &status, AT_SYMLINK_NOFOLLOW) == 0)
        error = gn_trust(&address->scope, &status); /* says more than EACCES or ELOOP would */
    if (error < 0)
        gn_file_close(&fd);
    pool->inode = status.st_ino;
    return error < 0 ? error : fd;
}

int gn_pool_open(struct pool *pool, const struct address *address, int access,
                 const struct pool_settings *settings)
{
    *pool = (struct pool){.address = *address, .fd = -1};
    pool->dir_fd = gn_directory_open();
    if (pool->dir_fd < 0)
        return pool->dir_fd;

    int result = open_trusted(pool, access);

    if (result == -ENOENT && settings != NULL) {
        result =
            gn_alias_adopt(pool->dir_fd, address) ? 0 : gn_create(pool->dir_fd, address, settings);
        if (result == 0)
            result = open_trusted(pool, access);
        if (result == -ENOENT || result == -EEXIST)
            result = -ESTALE; /* it has been removed again */
    } else if (result == -ENOENT && gn_guard_any(pool->dir_fd, address)) {
        result = -EIDRM;
    }
    if (result < 0) {
        gn_pool_close(pool);
        return result;
    }
    pool->fd = result;
    return 0;
}

int gn_pool_reopen(const struct pool *pool, int access)
{
    int fd = gn_file_open(pool->dir_fd, pool->address.file, access | O_NOFOLLOW | O_NONBLOCK);
    struct stat status;

    if (fd < 0)
        return fd == -ENOENT ? -ESTALE : fd;
    if (fstat(fd, &status) < 0 || status.st_ino != pool->inode) {
        close(fd);
        return -ESTALE;
    }
    return fd;
}

int gn_pool_visit(struct pool *pool, struct segment *segment, const struct address *address,
                  int access)
{
    int error = gn_pool_open(pool, address, access, NULL);

    if (error == 0)
        error = gn_segment_map(segment, pool->fd, pool->fd, access);
    if (error < 0)
        gn_pool_close(pool);
    return error;
}

void gn_pool_adopt(const struct address *address)
{
    int dir_fd = gn_directory_open();

    if (dir_fd >= 0 && faccessat(dir_fd, address->file, F_OK, 0) < 0)
        gn_alias_adopt(dir_fd, address);
    gn_file_close(&dir_fd);
}

bool gn_pool_linked(const struct pool *pool)
{
    struct stat status;

    return fstatat(pool->dir_fd, pool->address.file, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
           status.st_ino == pool->inode;
}

static int check_record_locks(const struct pool *pool)
{
    if (gn_file_on_tmpfs(pool->fd))
        return 0;

    int spare_fd = gn_pool_reopen(pool, O_RDWR);

    return spare_fd < 0 ? spare_fd : gn_lock_trial(pool->fd, spare_fd);
}

/*
 * Every user takes the guard first, and then checks that its segment is still linked. So
 * by the time a new segment is linked, every user of its predecessor has a guard. One test
 * for those guards, by any process, is therefore enough, and POOL_OPEN records that it
 * passed.
 */
int gn_pool_guard(const struct pool *pool, const struct segment *segment)
{
    _Atomic uint32_t *state = &segment->view.header->state;
    uint32_t fresh = POOL_NEW;
    int error = check_record_locks(pool);

    if (error == 0)
        error = gn_guard_take(pool->dir_fd, &pool->address, pool->inode);
    if (error < 0)
        return error;
    if (!gn_pool_linked(pool))
        return -ESTALE;
    if (shared_load(state) == POOL_NEW) {
        if (gn_guard_predecessor(pool->dir_fd, &pool->address, pool->inode))
            return -EIDRM;
        if (gn_alias_rival(&pool->address, pool->inode))
            return -ENOTUNIQ;
        /* Compare-and-swap, so as not to overwrite POOL_SHUT. */
        shared_swap_if(state, &fresh, POOL_OPEN);
    }
    return 0;
}

void gn_pool_close(struct pool *pool)
{
    gn_file_close(&pool->fd);
    gn_file_close(&pool->dir_fd);
}

static bool is_file(int fd, uint64_t device, uint64_t inode)
{
    struct stat status;

    return fstat(fd, &status) == 0 && status.st_dev == device && status.st_ino == inode;
}

static bool has_directory(const struct pool *pool)
{
    struct stat directory;

    /* The first test is quicker, and works in any mount namespace, but not after an unlink. */
    return gn_pool_linked(pool) || (stat(gn_directory_path(), &directory) == 0 &&
                                    is_file(pool->dir_fd, directory.st_dev, directory.st_ino));
}

void gn_pool_close_checked(struct pool *pool, const struct segment *segment)
{
    if (!is_file(pool->fd, segment->device, segment->inode))
        pool->fd = -1;
    if (!has_directory(pool))
        pool->dir_fd = -1;
    gn_pool_close(pool);
}
