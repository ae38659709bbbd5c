#include "pool/create.h"
#include "pool/values.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "os/file.h"
#include "os/wait.h"
#include "pool/guard.h"
#include "pool/posted.h"

struct pool_settings gn_create_defaults(const struct scope *scope)
{
    return (struct pool_settings){
        .capacity = CAPACITY_DEFAULT,
        .wiring = WIRING_TIGHT,
        .mode = scope->system ? 0666 : 0600,
        .group = GROUP_UNCHANGED,
    };
}

int gn_create_permit(int fd, const struct pool_settings *settings)
{
    struct stat status;

    if (fstat(fd, &status) < 0)
        return -errno;
    if (settings->group != GROUP_UNCHANGED && settings->group != status.st_gid &&
        fchown(fd, (uid_t)-1, settings->group) < 0)
        return errno == EPERM ? -EACCES : gn_file_error();
    if ((status.st_mode & 07777) != settings->mode && fchmod(fd, settings->mode) < 0)
        return -errno;
    return 0;
}

/* Writes the segment to `fd`, whose path is `source`, and links it as the pool. Closes `fd`. */
static int publish(int dir_fd, int fd, const char *source, const struct address *address,
                   const struct pool_settings *settings)
{
    uint32_t capacity = settings->capacity;
    int error = gn_format_write(fd, settings);

    if (error == 0 && settings->block != NULL)
        error = gn_format_write_block(fd, capacity, settings->block);
    if (error == 0 && gn_settings_values(settings) != NULL)
        error = gn_pool_values_create(fd, capacity, &settings->pool_values);
    if (error == 0)
        error = gn_create_permit(fd, settings);
    if (error == 0 && linkat(dir_fd, source, dir_fd, address->file, AT_SYMLINK_FOLLOW) < 0)
        error = gn_file_error();
    close(fd);
    return error;
}

/* The usual way: with O_TMPFILE, a creator that is killed halfway leaves nothing behind. */
static int create_unnamed(int dir_fd, const struct address *address,
                          const struct pool_settings *settings)
{
    int fd = gn_file_open(dir_fd, ".", O_TMPFILE | O_RDWR);
    char source[32];

    if (fd < 0)
        return fd;
    snprintf(source, sizeof(source), "/proc/self/fd/%d", fd);
    return publish(dir_fd, fd, source, address, settings);
}

/* Used where O_TMPFILE or /proc is missing. A killed creator leaves a harmless stray file. */
static int create_named(int dir_fd, const struct address *address,
                        const struct pool_settings *settings)
{
    char source[64];

    snprintf(source, sizeof(source), ".getname-%ld-%u", syscall(SYS_gettid), gn_moment());

    int fd = gn_file_open(dir_fd, source, O_CREAT | O_EXCL | O_RDWR);

    if (fd < 0)
        return fd;

    int error = publish(dir_fd, fd, source, address, settings);

    unlinkat(dir_fd, source, 0);
    return error;
}

static int create(int dir_fd, const struct address *address, const struct pool_settings *settings)
{
    int error = create_unnamed(dir_fd, address, settings);

    if (error == -ENOENT || error == -EOPNOTSUPP)
        error = create_named(dir_fd, address, settings);
    return error;
}

/* Uses the settings that the daemon has posted, or `defaults` if it has posted none. */
static int create_as_posted(int dir_fd, const struct address *address,
                            const struct pool_settings *defaults)
{
    struct pool_settings posted;
    int found = gn_posted_read(dir_fd, address, &posted);

    return found < 0 ? found : create(dir_fd, address, found > 0 ? &posted : defaults);
}

int gn_create(int dir_fd, const struct address *address, const struct pool_settings *settings)
{
    struct stat status;
    int error = -EIDRM;

    if (!gn_guard_any(dir_fd, address))
        error = (settings->configured ? create : create_as_posted)(dir_fd, address, settings);
    /* A faster creator can cause any of the errors above, and then the pool exists. */
    if (error < 0 && fstatat(dir_fd, address->file, &status, AT_SYMLINK_NOFOLLOW) == 0)
        return 0;
    return error;
}
