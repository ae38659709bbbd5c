#include "os/file.h"

#include <errno.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/vfs.h>
#include <unistd.h>

#define TMPFS_MAGIC 0x01021994 /* libc does not export it */

_Static_assert(sizeof(off_t) == 8, "build with _FILE_OFFSET_BITS=64");

/* To a user, a quota that is used up is a file system that is full. */
static int negated(int error)
{
    return error == EDQUOT ? -ENOSPC : -error;
}

int gn_file_error(void)
{
    return negated(errno);
}

int gn_file_open(int dir_fd, const char *path, int flags)
{
    int fd = openat(dir_fd, path, flags | O_CLOEXEC | O_NOCTTY, 0600);

    return fd < 0 ? gn_file_error() : gn_file_lift(fd);
}

int gn_file_lift(int fd)
{
    if (fd < 0 || fd > STDERR_FILENO)
        return fd;

    int lifted = fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);

    if (lifted < 0)
        lifted = -errno;
    close(fd);
    return lifted;
}

void gn_file_close(int *fd)
{
    if (*fd >= 0)
        close(*fd);
    *fd = -1;
}

int gn_file_read(const char *path, char *text, size_t size)
{
    int fd = gn_file_open(AT_FDCWD, path, O_RDONLY);

    if (fd < 0)
        return fd;

    ssize_t length = read(fd, text, size - 1);
    int result = length < 0 ? -errno : (int)length;

    text[length < 0 ? 0 : length] = '\0';
    close(fd);
    return result;
}

bool gn_file_on_tmpfs(int fd)
{
    struct statfs filesystem;

    return fstatfs(fd, &filesystem) == 0 && filesystem.f_type == TMPFS_MAGIC;
}

int gn_file_commit(int fd, uint64_t offset, uint64_t length)
{
    struct rlimit limit;
    int error;

    /* Check the limit first: the kernel would raise SIGXFSZ, which kills the caller. */
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && offset + length > limit.rlim_cur)
        return -EFBIG;
    do
        error = posix_fallocate(fd, (off_t)offset, (off_t)length);
    while (error == EINTR);
    return negated(error);
}

/*
 * For a mapping that would exceed the limit on locked memory: map one page, unlock it, and
 * grow it. It stays unlocked as it grows.
 */
static void *grow_mapping(int fd, uint64_t offset, size_t length)
{
    void *seed = mmap(NULL, 1, PROT_NONE, MAP_SHARED, fd, (off_t)offset);

    if (seed == MAP_FAILED)
        return seed;
    munlock(seed, 1);

    void *start = mremap(seed, 1, length, MREMAP_MAYMOVE);

    if (start == MAP_FAILED)
        munmap(seed, 1);
    return start;
}

/*
 * After mlockall(MCL_FUTURE), the kernel locks each new mapping and fills its holes with
 * memory as soon as it is readable. So map without access, unlock, and only then allow
 * access.
 */
void *gn_file_map(int fd, uint64_t offset, size_t length, int protection)
{
    void *start = mmap(NULL, length, PROT_NONE, MAP_SHARED, fd, (off_t)offset);

    if (start == MAP_FAILED && errno == EAGAIN)
        start = grow_mapping(fd, offset, length);
    if (start == MAP_FAILED)
        return NULL;
    munlock(start, length);
    if (mprotect(start, length, protection) == 0)
        return start;
    munmap(start, length);
    return NULL;
}

int gn_file_lock(int fd, short type, int64_t start, int64_t length)
{
    struct flock lock = {.l_type = type, .l_whence = SEEK_SET, .l_start = start, .l_len = length};

    return fcntl(fd, F_OFD_SETLK, &lock) < 0 ? -errno : 0;
}

int64_t gn_file_locked(int fd, int64_t start, int64_t length)
{
    struct flock lock = {
        .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = start, .l_len = length};

    if (fcntl(fd, F_OFD_GETLK, &lock) < 0)
        return -errno;
    if (lock.l_type == F_UNLCK)
        return 0;
    return lock.l_len == 0 ? INT64_MAX : lock.l_len;
}
