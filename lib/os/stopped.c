#include "os/stopped.h"

#include "os/procfs.h"
#include "os/self.h"

bool gn_process_stopped(int32_t pid, uint64_t pid_ns)
{
    struct procfs_stat stat;
    struct self self;

    return pid > 0 && gn_self(&self) == 0 && self.pid_ns == pid_ns &&
           gn_procfs_stat(pid, &stat) == 0 && (stat.state == 'T' || stat.state == 't') &&
           gn_procfs_ours();
}
