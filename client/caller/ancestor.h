/* What /proc shows of the processes above us, and of their children. */
#ifndef GETNAME_CLIENT_ANCESTOR_H
#define GETNAME_CLIENT_ANCESTOR_H

#include <stddef.h>

#include "os/procfs.h"

/* A way from one process to another: the inode of a pipe or a local socket. 0 is neither. */
typedef uint64_t channel;
#define CHANNEL_SOCKET (UINT64_C(1) << 63)

struct ancestor {
    int32_t pid;
    struct procfs_stat stat;
    channel input;
    channel output;
    char program[32]; /* the last part of its executable's path */
    bool shell;
};

/* False if /proc is missing, is another namespace's, or will not show this process's files. */
bool ancestor_read(struct ancestor *ancestor, int32_t pid);
/* The parent of any process, whoever owns it; 0 if there is none in sight. */
int32_t ancestor_above(int32_t pid);
/* 0 for ourselves, 1 for our parent, and so on; -1 for any other process. */
int ancestor_depth(int32_t pid);
/* Its command line, as far as it fits; empty if that cannot be read. */
void ancestor_describe(int32_t pid, char *text, size_t size);
/* Whether its command line ends with all of ours, as that of timeout or strace does. */
bool ancestor_wraps_us(const struct ancestor *ancestor);

/* Whether it has the reading end of a pipe. The two ends of a socket cannot be matched. */
bool ancestor_reads(int32_t pid, channel pipe);
bool ancestor_writes(int32_t pid, channel wanted);
/* A pipe by which it sends its parent something, or 0. */
channel ancestor_pipe_to_parent(const struct ancestor *ancestor);

/* Its children, oldest first and parted by spaces, as a string to free(). May be NULL. */
char *ancestor_children(int32_t pid);

#endif
