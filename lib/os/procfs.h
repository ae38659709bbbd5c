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
    bool forked; /* it has not called exec since */
    uint64_t start;
};

enum { PID_LEVELS_MAX = 33 }; /* of namespaces within namespaces */

/* A PID here is the number that /proc lists a process under, which need not be ours for it. */
int gn_procfs_stat(int32_t pid, struct procfs_stat *stat);
/* A process's PIDs, from the namespace of /proc inwards. Returns how many. */
int gn_procfs_pids(int32_t pid, int32_t pids[PID_LEVELS_MAX]);
/* The PID of a pidfd's process, or 0. */
int32_t gn_procfs_pid_of(int pidfd);
/* Whether /proc numbers processes as we do. */
bool gn_procfs_ours(void);
/* Whether /proc lists every process of its namespace, which hidepid prevents. */
bool gn_procfs_complete(void);

#endif
