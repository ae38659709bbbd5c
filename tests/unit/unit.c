#include "unit.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* Many handles stay open until their test's process ends, and are no leak. */
static struct getname *volatile opened[4096];
static _Atomic unsigned opens;

struct getname *unit_open(unsigned flags)
{
    struct getname *g;

    ck_assert_int_eq(getname_open(&g, NULL, flags), 0);
    opened[opens++ % (sizeof(opened) / sizeof(opened[0]))] = g;
    return g;
}

struct getname *unit_hold(int name)
{
    struct getname *g = unit_open(0);

    ck_assert_int_eq(getname_acquire(g), name);
    return g;
}

void unit_create(struct pool_settings settings)
{
    struct address address = sandbox_address(NULL);
    struct pool pool;

    settings.mode = 0600;
    settings.group = GROUP_UNCHANGED;
    ck_assert_int_eq(gn_pool_open(&pool, &address, O_RDWR, &settings), 0);
    gn_pool_close(&pool);
}

pid_t unit_holder(int name)
{
    int channel[2];
    int taken = -1;

    ck_assert_int_eq(pipe(channel), 0);

    pid_t pid = sandbox_fork();

    if (pid == 0) {
        struct getname *g;

        must(getname_open(&g, NULL, 0) == 0);
        taken = getname_acquire(g);
        must(write(channel[1], &taken, sizeof(taken)) == sizeof(taken));
        for (;;)
            pause();
    }
    close(channel[1]);
    ck_assert_int_eq(read(channel[0], &taken, sizeof(taken)), sizeof(taken));
    ck_assert_int_eq(taken, name);
    close(channel[0]);
    return pid;
}

pid_t unit_sleeper(void)
{
    pid_t pid = sandbox_fork();

    if (pid != 0)
        return pid;
    for (;;)
        pause();
}

int unit_reap(pid_t pid)
{
    int status;

    ck_assert_int_eq(waitpid(pid, &status, 0), pid);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

long long unit_pool_memory(void)
{
    struct stat status;

    ck_assert_int_eq(stat(sandbox_path(NULL), &status), 0);
    return (long long)status.st_blocks * 512;
}
