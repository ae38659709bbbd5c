#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "contender.h"
#include "sandbox.h"

/* Formatted beforehand, and relative, so that the loop pays only for its system calls. */
static char files[SLOTS][8];

void flock_set_up(void)
{
    for (int slot = 0; slot < SLOTS; slot++) {
        snprintf(files[slot], sizeof(files[slot]), "%d", slot);
        must(close(open(files[slot], O_CREAT | O_RDONLY, 0600)) == 0);
    }
}

static int try_slot(int slot)
{
    int fd = open(files[slot], O_RDONLY | O_CLOEXEC);

    must(fd >= 0);
    if (flock(fd, LOCK_EX | LOCK_NB) == 0)
        return fd;
    close(fd);
    return -1;
}

void flock_take(int slot)
{
    must(flock(open(files[slot], O_RDONLY | O_CLOEXEC), LOCK_EX) == 0);
}

static void *open_handle(void)
{
    return malloc(sizeof(int));
}

static int acquire(void *fd)
{
    for (int slot = 0; slot < SLOTS; slot++) {
        *(int *)fd = try_slot(slot);
        if (*(int *)fd >= 0)
            return slot;
    }
    return -1;
}

static int release(void *fd)
{
    return close(*(int *)fd);
}

const struct contender flock_contender = {"flock", open_handle, acquire, release, free};
