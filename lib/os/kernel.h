/*
 * Constants of Linux that the headers of an old C library lack.
 *
 * A program that is built with old headers, as the wheel is, still runs on new kernels. So no code
 * asks the headers what the kernel can do. It makes the call, and handles the failure.
 */
#ifndef GETNAME_OS_KERNEL_H
#define GETNAME_OS_KERNEL_H

#include <sched.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#ifndef CLONE_PIDFD
#define CLONE_PIDFD 0x1000
#endif
#ifndef MADV_WIPEONFORK
#define MADV_WIPEONFORK 18
#endif
#ifndef SYS_pidfd_send_signal
#define SYS_pidfd_send_signal 424
#endif
#ifndef SYS_pidfd_open
#define SYS_pidfd_open 434
#endif
#ifndef SYS_close_range
#define SYS_close_range 436
#endif

#endif
