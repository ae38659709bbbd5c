/* Reading /proc. An error from here never means that a process is dead: it may be hidden. */
#ifndef GETNAME_PROCFS_H
#define GETNAME_PROCFS_H

#include <stdbool.h>
#include <stdint.h>

struct procfs_stat {
    char state;
    int32_t parent;
    int32_t session;
    bool forked; /* it has not called exec since */
    uint64_t start;
};

struct procfs_pids {
    int32_t here;      /* as /proc numbers it, which need not be as we do */
    int32_t innermost; /* as it numbers itself */
};

int gn_procfs_stat(int32_t pid, struct procfs_stat *stat);
int gn_procfs_pids(int pidfd, struct procfs_pids *pids);
/* Whether /proc lists every process of its namespace, which hidepid prevents. */
bool gn_procfs_complete(void);

#endif
