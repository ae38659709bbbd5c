/* What /proc shows of the processes above us. */
#ifndef GETNAME_CLIENT_ANCESTOR_H
#define GETNAME_CLIENT_ANCESTOR_H

#include <stddef.h>

#include "os/procfs.h"

struct ancestor {
    int32_t pid;
    struct procfs_stat stat;
    uint64_t output; /* the inode of the pipe on its standard output, or 0 */
};

/* False if /proc is missing, is another namespace's, or will not show this process's files. */
bool ancestor_read(struct ancestor *ancestor, int32_t pid);
bool ancestor_is(int32_t pid);
/* Its command line, as far as it fits; empty if that cannot be read. */
void ancestor_describe(int32_t pid, char *text, size_t size);

/* Whether its command line ends with all of ours, as that of timeout or strace does. */
bool ancestor_wraps_us(const struct ancestor *ancestor);
/* Whether it writes to a pipe that only its parent, of the two, reads. */
bool ancestor_feeds_parent(const struct ancestor *ancestor);
bool ancestor_reads(int32_t pid, uint64_t pipe);

#endif
