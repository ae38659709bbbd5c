#include "pool/posted.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "network/wiring.h"
#include "os/file.h"
#include "pool/directory.h"
#include "pool/guard.h"
#include "pool/trust.h"

#define POSTED_FILE "getname.%s@%s"

/* The file is the start of struct pool_settings. A later release may add to the file's end. */
enum { POSTED_SIZE = offsetof(struct pool_settings, pool_values) + sizeof(struct pool_values) };

_Static_assert(POSTED_SIZE == 6548, "release 1.1 reads and writes this many bytes");

static struct address posted_address(const struct address *pool)
{
    struct address address = *pool;

    snprintf(address.file, sizeof(address.file), POSTED_FILE, pool->scope.name, pool->pool);
    return address;
}

/*
 * Whoever may read the pool may read the file. If we may not give the file its group, creating the
 * pool fails in the same way, and the error is reported there.
 */
static int fill(int fd, const struct pool_settings *settings)
{
    if ((fchown(fd, (uid_t)-1, settings->group) < 0 && errno != EPERM) ||
        fchmod(fd, settings->mode & 0644) < 0)
        return gn_file_error();
    return write(fd, settings, POSTED_SIZE) == POSTED_SIZE ? 0 : -ENOSPC;
}

int gn_posted_write(int dir_fd, const struct address *pool, const struct pool_settings *settings)
{
    struct address address = posted_address(pool);
    int error = gn_guard_take(dir_fd, &address, 0);

    if (error < 0)
        return error;

    int fd = gn_file_open(dir_fd, address.file, O_WRONLY | O_CREAT | O_EXCL);

    if (fd < 0)
        return fd == -EEXIST ? 0 : fd;
    error = fill(fd, settings);
    if (error < 0)
        unlinkat(dir_fd, address.file, 0);
    close(fd);
    return error;
}

static bool is_valid(const struct pool_settings *settings)
{
    return settings->wiring < WIRINGS && settings->capacity != 0 &&
           settings->capacity <= gn_wiring_capacity((enum wiring)settings->wiring) &&
           settings->ceiling <= settings->capacity && settings->mode <= 0777 &&
           settings->pool_values.max <= CAPACITY_MAX &&
           memchr(settings->pool_values.values, '\0', sizeof(settings->pool_values.values)) != NULL;
}

int gn_posted_read(int dir_fd, const struct address *pool, struct pool_settings *settings)
{
    struct address address = posted_address(pool);
    struct stat status;

    if (!gn_guard_any(dir_fd, &address))
        return 0;
    *settings = (struct pool_settings){.configured = true};

    int fd = gn_file_open(dir_fd, address.file, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);

    if (fd < 0)
        return fd == -ENOENT ? -EBUSY : fd;

    int error = fstat(fd, &status) < 0 ? -errno : gn_trust(&pool->scope, &status);

    if (error == 0 && (read(fd, settings, POSTED_SIZE) != POSTED_SIZE || !is_valid(settings)))
        error = -EBUSY;
    close(fd);
    return error < 0 ? error : 1;
}

void gn_posted_erase_all(const struct scope *scope)
{
    DIR *directory = gn_directory_list();
    char prefix[sizeof(POSTED_FILE) + WORD_MAX];

    if (directory == NULL)
        return;
    snprintf(prefix, sizeof(prefix), POSTED_FILE, scope->name, "");
    for (const struct dirent *entry; (entry = readdir(directory)) != NULL;) {
        if (strncmp(entry->d_name, prefix, strlen(prefix)) == 0)
            unlinkat(dirfd(directory), entry->d_name, 0);
    }
    closedir(directory);
}
