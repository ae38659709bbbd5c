#include "pool/create.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "os/file.h"
#include "os/wait.h"
#include "pool/guard.h"
#include "pool/plan.h"

struct pool_settings gn_create_defaults(const struct scope *scope)
{
    return (struct pool_settings){
        .blueprint = {.capacity = CAPACITY_DEFAULT, .wiring = WIRING_TIGHT},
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

/* Fills the file, which `source` leads to, and links it in. Closes `fd`. */
static int publish(int dir_fd, int fd, const char *source, const struct address *address,
                   const struct pool_settings *settings)
{
    uint32_t capacity = settings->blueprint.capacity;
    int error = gn_format_write(fd, &settings->blueprint);

    if (error == 0 && settings->block != NULL)
        error = gn_format_write_block(fd, capacity, settings->block);
    if (error == 0 && settings->catalog != NULL)
        error = gn_catalog_create(fd, capacity, settings->catalog);
    if (error == 0)
        error = gn_create_permit(fd, settings);
    if (error == 0 && linkat(dir_fd, source, dir_fd, address->file, AT_SYMLINK_FOLLOW) < 0)
        error = gn_file_error();
    close(fd);
    return error;
}

/* A creator that is killed halfway leaves nothing behind. */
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

/* For want of O_TMPFILE or /proc. A killed creator leaves a stray file, which does no harm. */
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

static int create_as_planned(int dir_fd, const struct address *address,
                             const struct pool_settings *otherwise)
{
    struct plan plan;
    int found = gn_plan_read(dir_fd, address, &plan);

    if (found <= 0)
        return found < 0 ? found : create(dir_fd, address, otherwise);

    struct pool_settings settings = {
        .blueprint = {plan.capacity, plan.ceiling, (enum wiring)plan.wiring},
        .mode = plan.mode,
        .group = plan.group,
        .catalog = plan.catalog.values[0] != '\0' ? &plan.catalog : NULL,
    };

    return create(dir_fd, address, &settings);
}

int gn_create(int dir_fd, const struct address *address, const struct pool_settings *settings)
{
    struct stat status;
    int error = -EIDRM;

    if (!gn_guard_any(dir_fd, address))
        error = (settings->configured ? create : create_as_planned)(dir_fd, address, settings);
    /* Whatever stopped us may have been the work of a faster creator. */
    if (error < 0 && fstatat(dir_fd, address->file, &status, AT_SYMLINK_NOFOLLOW) == 0)
        return 0;
    return error;
}

int gn_create_announce(int dir_fd, const struct address *address,
                       const struct pool_settings *settings)
{
    struct plan plan = {
        .capacity = settings->blueprint.capacity,
        .ceiling = settings->blueprint.ceiling,
        .wiring = settings->blueprint.wiring,
        .mode = settings->mode,
        .group = settings->group,
    };

    if (settings->catalog != NULL)
        plan.catalog = *settings->catalog;
    return gn_plan_post(dir_fd, address, &plan);
}
