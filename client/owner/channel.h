/* A channel carries the output of one process to another. This identifies channels in /proc. */
#ifndef GETNAME_CLIENT_OWNER_CHANNEL_H
#define GETNAME_CLIENT_OWNER_CHANNEL_H

#include <stdint.h>

/*
 * The inode number of a pipe, or an inode number with one of the flags below. 0 stands for
 * anything that is no channel, such as a file or a terminal.
 */
typedef uint64_t channel;
#define CHANNEL_SOCKET (UINT64_C(1) << 63) /* one end of a local socket */
#define CHANNEL_SPOOL (UINT64_C(1) << 62)  /* the file in which ksh93 collects a $(...) */

/* The channel that a link in /proc/PID/fd points to. The file itself is never opened. */
channel channel_behind(int dir_fd, const char *link);
/* The channel of a process's descriptor. A network socket is no channel. */
channel channel_of(int32_t pid, int fd);
/*
 * The channel as its reader has it open. For a socket that is the peer, or 0 if the kernel
 * does not tell. Any other channel is the same at both ends.
 */
channel channel_far_end(channel way);

#endif
