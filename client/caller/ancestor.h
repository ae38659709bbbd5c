/* What /proc shows of the processes above us, and of their children. */
#ifndef GETNAME_CLIENT_ANCESTOR_H
#define GETNAME_CLIENT_ANCESTOR_H

#include <stddef.h>

#include "caller/channel.h"
#include "os/procfs.h"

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
/* Whether it is `sh -c` with our command as all its script, as system() starts it. */
bool ancestor_runs_only_us(const struct ancestor *ancestor);

/* Whether it has the end at which a channel is read. */
bool ancestor_reads(int32_t pid, channel way);
bool ancestor_writes(int32_t pid, channel wanted);
/* A pipe by which it sends its parent something, or 0. */
channel ancestor_pipe_to_parent(const struct ancestor *ancestor);
/* Its output, apart from a $(...) that it runs without forking, as ksh93 does. */
channel ancestor_lasting_output(const struct ancestor *ancestor);

/* Its children, oldest first and parted by spaces, as a string to free(). May be NULL. */
char *ancestor_children(int32_t pid);
/* The youngest child of a process that sleeps, or 0 if it has none. -1 if it is awake. */
int32_t ancestor_awaited(int32_t pid);

#endif
