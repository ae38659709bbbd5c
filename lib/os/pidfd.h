/* Pidfds, where the kernel has them and no filter forbids them. */
#ifndef GETNAME_PIDFD_H
#define GETNAME_PIDFD_H

#include <stdint.h>

/* For a PID of the caller's namespace. No error but -ESRCH proves that the process has exited. */
int gn_pidfd_open(int32_t pid);
/* An inode that stands for that process and no other, or 0 if this kernel has none. */
uint64_t gn_pidfd_inode(int pidfd);
/* The inode of the process's PID namespace; 0 before Linux 6.11. */
uint64_t gn_pidfd_namespace(int pidfd);

#endif
