/* What /proc shows of this process's ancestors, and of their children. */
#ifndef GETNAME_CLIENT_OWNER_ANCESTOR_H
#define GETNAME_CLIENT_OWNER_ANCESTOR_H

#include <stddef.h>

#include "os/procfs.h"
#include "owner/channel.h"

struct ancestor {
    int32_t pid;
    struct procfs_stat stat;
    channel input;
    channel output;
    char program[32]; /* the last part of its executable's path */
    bool shell;
};

/* Fails if /proc is missing, belongs to another PID namespace, or hides the process's files. */
bool ancestor_read(struct ancestor *ancestor, int32_t pid);
/* The parent of a process of any user, or 0 if /proc does not show a parent. */
int32_t ancestor_above(int32_t pid);
/* 0 for this process, 1 for its parent, and so on; -1 if `pid` is not an ancestor. */
int ancestor_depth(int32_t pid);
/* Copies as much of a process's command line as fits. The text is empty if it cannot be read. */
void ancestor_describe(int32_t pid, char *text, size_t size);
/* Whether the ancestor's command line ends with ours, as that of timeout or strace does. */
bool ancestor_wraps_us(const struct ancestor *ancestor);
/* Whether the ancestor is `sh -c` and our command is its whole script, as with system(). */
bool ancestor_runs_only_us(const struct ancestor *ancestor);

/* Whether a process has the reading end of a channel open. */
bool ancestor_reads(int32_t pid, channel way);
bool ancestor_writes(int32_t pid, channel wanted);
/* A channel that the ancestor writes and its parent reads, or 0. */
channel ancestor_pipe_to_parent(const struct ancestor *ancestor);
/* The ancestor's standard output, ignoring a $(...) that it runs without forking, as ksh93 does. */
channel ancestor_lasting_output(const struct ancestor *ancestor);

/* The PIDs of a process's children, oldest first and separated by spaces. NULL, or to free(). */
char *ancestor_children(int32_t pid);
/* Returns the PID at *next in such a list and moves past it, or 0 at the end or for NULL. */
int32_t ancestor_next_child(char **next);
/* The youngest child of a sleeping process, or 0 if it has no child. -1 if it is not asleep. */
int32_t ancestor_awaited(int32_t pid);

#endif
