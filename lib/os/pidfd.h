/* Pidfds: descriptors that refer to a process. An old kernel or a seccomp filter may deny them. */
#ifndef GETNAME_PIDFD_H
#define GETNAME_PIDFD_H

#include <stdint.h>

/* Opens a PID of the caller's namespace. Only -ESRCH proves that the process has exited. */
int gn_pidfd_open(int32_t pid);
/* An inode number that identifies the process for good, or 0 if this kernel has no such number. */
uint64_t gn_pidfd_inode(int pidfd);
/* The inode of the process's PID namespace; 0 before Linux 6.11. */
uint64_t gn_pidfd_namespace(int pidfd);

#endif
