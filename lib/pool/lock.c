#include "pool/lock.h"

#include <errno.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "os/file.h"
#include "shm/layout.h"

int gn_lock_take(int fd, uint32_t index)
{
    int error = gn_file_lock(fd, F_WRLCK, index, 1);

    if (error == -EAGAIN && gn_file_locked(fd, index, 1) == CAPACITY_MAX)
        return -EBUSY;
    return error;
}

void gn_lock_drop(int fd, uint32_t index)
{
    gn_file_lock(fd, F_UNLCK, index, 1);
}

bool gn_lock_held(int fd, uint32_t index)
{
    int64_t length = gn_file_locked(fd, index, 1);

    return length != 0 && length != CAPACITY_MAX;
}

int gn_lock_exclude(int fd)
{
    int error = gn_file_lock(fd, F_WRLCK, 0, CAPACITY_MAX);

    return error == -EAGAIN ? -EBUSY : error;
}

/* Programs of different releases must agree on these offsets, as on the segment's layout. */
static int64_t job_byte(uint32_t index, uint32_t generation)
{
    return (INT64_C(1) << 62) + (int64_t)generation * CAPACITY_MAX + index;
}

int gn_job_lock_take(int fd, uint32_t index, uint32_t generation)
{
    return gn_file_lock(fd, F_RDLCK, job_byte(index, generation), 1);
}

bool gn_job_lock_held(int fd, uint32_t index, uint32_t generation)
{
    return gn_file_locked(fd, job_byte(index, generation), 1) != 0;
}

/* A byte to lock that is far beyond the records, and most likely not in another process's trial. */
static int64_t trial_byte(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)getpid() << 32 | now.tv_nsec;
}

int gn_lock_trial(int fd, int spare_fd)
{
    void *anchor = gn_file_map(spare_fd, 0, 1, PROT_NONE);
    int64_t byte = trial_byte();
    int error = gn_file_lock(spare_fd, F_WRLCK, byte, 1);

    close(spare_fd);
    if (anchor == NULL)
        return -ENOMEM;
    if (error < 0 || gn_file_locked(fd, byte, 1) != 1)
        error = -ENOLCK;
    munmap(anchor, 1);
    return error;
}
