/* Reading /proc. An error from here never means that a process is dead: it may be hidden. */
#ifndef GETNAME_PROCFS_H
#define GETNAME_PROCFS_H

#include <stdbool.h>
#include <stdint.h>

struct procfs_stat {
    char state;
    int32_t parent;
    int32_t session;
    int32_t threads;
    bool forked; /* it has not called exec since it was forked */
    uint64_t start;
};

enum { PID_LEVELS_MAX = 33 }; /* how deeply PID namespaces can nest */

struct procfs_name {
    char text[32];
};

/*
 * In this file a PID is the number under which /proc lists a process. That differs from
 * the number that the caller uses if /proc belongs to another PID namespace.
 */
int gn_procfs_stat(int32_t pid, struct procfs_stat *stat);
/* The name that ps(1) shows for a process of any user. It is empty if it cannot be read. */
struct procfs_name gn_procfs_name(int32_t pid);
/* A process's PIDs, from the namespace of /proc inwards. Returns how many. */
int gn_procfs_pids(int32_t pid, int32_t pids[PID_LEVELS_MAX]);
/* The PID of a pidfd's process, or 0. */
int32_t gn_procfs_pid_of(int pidfd);
/* The ID of the mount that a path is in, or -1. Unlike the device, it differs for a bind mount. */
long gn_procfs_mount_of(const char *path);
/* Whether /proc belongs to the caller's PID namespace. */
bool gn_procfs_ours(void);
/* Whether /proc lists every process of its namespace, which hidepid prevents. */
bool gn_procfs_complete(void);

#endif
