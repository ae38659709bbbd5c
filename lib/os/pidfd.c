#include "os/pidfd.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "os/kernel.h"

/* Constants of the kernel that libc does not export. */
#define PIDFS_MAGIC 0x50494446
#define GET_PID_NAMESPACE _IO(0xff, 5)

int gn_pidfd_open(int32_t pid)
{
    int pidfd = (int)syscall(SYS_pidfd_open, pid, 0);

    return pidfd < 0 ? -errno : pidfd;
}

/*
 * Whether a process keeps one pidfd inode number for its whole life. Before Linux 6.14, a
 * 32-bit kernel assigns a new number whenever nobody has a pidfd open. We cannot test for
 * that, since another process may have one open, so we go by uname(). The kernel's word
 * size counts, not this program's. Under linux32, uname() reports a 64-bit kernel as
 * 32-bit, which errs on the safe side.
 */
static bool inodes_are_stable(void)
{
    struct utsname kernel;
    char *rest;

    if (uname(&kernel) < 0)
        return false;
    if (strstr(kernel.machine, "64") != NULL || strcmp(kernel.machine, "s390x") == 0)
        return true;

    long major = strtol(kernel.release, &rest, 10);

    return major > 6 || (major == 6 && *rest == '.' && strtol(rest + 1, NULL, 10) >= 14);
}

uint64_t gn_pidfd_inode(int pidfd)
{
    struct statfs filesystem;
    struct stat status;

    /* Before 6.9 there is no pidfs, and all pidfds share one inode. */
    if (pidfd < 0 || fstatfs(pidfd, &filesystem) < 0 || filesystem.f_type != PIDFS_MAGIC ||
        !inodes_are_stable() || fstat(pidfd, &status) < 0)
        return 0;
    return status.st_ino;
}

uint64_t gn_pidfd_namespace(int pidfd)
{
    int fd = ioctl(pidfd, GET_PID_NAMESPACE, 0UL);
    struct stat status;

    if (fd < 0)
        return 0;

    uint64_t inode = fstat(fd, &status) == 0 ? status.st_ino : 0;

    close(fd);
    return inode;
}
