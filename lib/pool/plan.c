#include "pool/plan.h"

#include <errno.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "network/wiring.h"
#include "os/file.h"
#include "pool/guard.h"
#include "pool/trust.h"

#define PLAN_FILE "getname.%s@%s"

static struct address address_of_plan(const struct address *pool)
{
    struct address address = *pool;

    snprintf(address.file, sizeof(address.file), PLAN_FILE, pool->scope.name, pool->pool);
    return address;
}

/* Whoever may read the pool may read its plan. A group that is not ours is the creator's error. */
static int fill(int fd, const struct plan *plan)
{
    if ((fchown(fd, (uid_t)-1, plan->group) < 0 && errno != EPERM) ||
        fchmod(fd, plan->mode & 0644) < 0)
        return gn_file_error();
    return write(fd, plan, sizeof(*plan)) == (ssize_t)sizeof(*plan) ? 0 : -ENOSPC;
}

int gn_plan_post(int dir_fd, const struct address *pool, const struct plan *plan)
{
    struct address address = address_of_plan(pool);
    int error = gn_guard_take(dir_fd, &address, 0);

    if (error < 0)
        return error;

    int fd = gn_file_open(dir_fd, address.file, O_WRONLY | O_CREAT | O_EXCL);

    if (fd < 0)
        return fd == -EEXIST ? 0 : fd;
    error = fill(fd, plan);
    if (error < 0)
        unlinkat(dir_fd, address.file, 0);
    close(fd);
    return error;
}

static bool sound(const struct plan *plan)
{
    return plan->wiring < WIRINGS && plan->capacity != 0 &&
           plan->capacity <= gn_wiring_capacity((enum wiring)plan->wiring) &&
           plan->ceiling <= plan->capacity && plan->mode <= 0777 &&
           plan->catalog.max <= CAPACITY_MAX &&
           memchr(plan->catalog.values, '\0', sizeof(plan->catalog.values)) != NULL;
}

int gn_plan_read(int dir_fd, const struct address *pool, struct plan *plan)
{
    struct address address = address_of_plan(pool);
    struct stat status;

    if (!gn_guard_any(dir_fd, &address))
        return 0;

    int fd = gn_file_open(dir_fd, address.file, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);

    if (fd < 0)
        return fd == -ENOENT ? -EBUSY : fd;

    int error = fstat(fd, &status) < 0 ? -errno : gn_trust(&pool->scope, &status);

    if (error == 0 && (read(fd, plan, sizeof(*plan)) != (ssize_t)sizeof(*plan) || !sound(plan)))
        error = -EBUSY;
    close(fd);
    return error < 0 ? error : 1;
}

void gn_plan_erase_all(const struct scope *scope)
{
    char pattern[sizeof(SHM_DIRECTORY "/" PLAN_FILE) + WORD_MAX];
    glob_t found;

    snprintf(pattern, sizeof(pattern), SHM_DIRECTORY "/" PLAN_FILE, scope->name, "*");
    if (glob(pattern, GLOB_NOSORT, NULL, &found) != 0)
        return;
    for (size_t i = 0; i < found.gl_pathc; i++)
        unlink(found.gl_pathv[i]);
    globfree(&found);
}
