#include "pool/lease.h"

#include <errno.h>

#include "network/layout.h"
#include "os/file.h"

int gn_lease_take(int fd, uint32_t index)
{
    int error = gn_file_lock(fd, F_WRLCK, index, 1);

    if (error == -EAGAIN && gn_file_locked(fd, index, 1) == CAPACITY_MAX)
        return -EBUSY;
    return error;
}

void gn_lease_drop(int fd, uint32_t index)
{
    gn_file_lock(fd, F_UNLCK, index, 1);
}

bool gn_lease_held(int fd, uint32_t index)
{
    int64_t length = gn_file_locked(fd, index, 1);

    return length != 0 && length != CAPACITY_MAX;
}

int gn_lease_exclude(int fd)
{
    int error = gn_file_lock(fd, F_WRLCK, 0, CAPACITY_MAX);

    return error == -EAGAIN ? -EBUSY : error;
}
