/* The ways by which one process's output reaches another, as /proc shows them. */
#ifndef GETNAME_CLIENT_CHANNEL_H
#define GETNAME_CLIENT_CHANNEL_H

#include <stdint.h>

/* The inode of a pipe, or of one of these. 0 is anything else, such as a file or a terminal. */
typedef uint64_t channel;
#define CHANNEL_SOCKET (UINT64_C(1) << 63) /* one end of a local socket */
#define CHANNEL_SPOOL (UINT64_C(1) << 62)  /* the file in which ksh93 collects a $(...) */

/* What is behind a link in /proc/PID/fd. Never opens the file itself. */
channel channel_behind(int dir_fd, const char *link);
channel channel_of(int32_t pid, int fd);
/* What a reader has open: a socket's peer, or 0 if the kernel will not tell; else the same. */
channel channel_far_end(channel way);

#endif
