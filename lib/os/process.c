#include "os/process.h"

#include <dirent.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "os/file.h"
#include "os/procfs.h"
#include "os/self.h"

/* Constants of the kernel that libc does not export. */
#define PIDFS_MAGIC 0x50494446
#define INITIAL_PID_NS UINT64_C(0xeffffffc)

bool gn_process_exists(int32_t pid)
{
    return pid > 0 && (kill(pid, 0) == 0 || errno != ESRCH);
}

int gn_process_open(int32_t pid)
{
    struct pollfd pidfd = {.fd = (int)syscall(SYS_pidfd_open, pid, 0), .events = POLLIN};

    if (pidfd.fd < 0) {
        int error = errno;

        /* The first two: the number now belongs to a mere thread. */
        return error == EINVAL || error == ENOENT || !gn_process_exists(pid) ? -ESRCH : -error;
    }
    /* Readable once every thread has gone, whether or not the parent has reaped it. */
    if (poll(&pidfd, 1, 0) > 0) {
        close(pidfd.fd);
        return -ESRCH;
    }
    return pidfd.fd;
}

static uint64_t unique_inode(int pidfd)
{
    struct statfs filesystem;
    struct stat status;

    if (fstatfs(pidfd, &filesystem) < 0 || filesystem.f_type != PIDFS_MAGIC ||
        fstat(pidfd, &status) < 0)
        return 0;
    return status.st_ino;
}

static uint64_t start_time(int pidfd)
{
    struct procfs_pids pids;
    struct procfs_stat stat;

    if (gn_procfs_pids(pidfd, &pids) < 0 || gn_procfs_stat(pids.here, &stat) < 0)
        return 0;
    return stat.start;
}

static int identify(int32_t pid, bool by_inode, struct process *process)
{
    struct self self;
    int error = gn_self(&self);

    if (error < 0)
        return error;
    *process = (struct process){.pid = pid, .pid_ns = self.pid_ns};

    int pidfd = gn_process_open(pid);

    /* With no pidfds here, the PID must do: its reuse can delay a name, but not share one. */
    if (pidfd < 0)
        return pidfd == -ESRCH ? pidfd : 0;
    if (by_inode)
        process->inode = unique_inode(pidfd);
    if (process->inode == 0) {
        process->start = start_time(pidfd);
        process->time_ns = gn_self_namespace("time");
    }
    close(pidfd);
    return 0;
}

int gn_process_identify(int32_t pid, struct process *process)
{
    return identify(pid, true, process);
}

int gn_process_identify_by_start(int32_t pid, struct process *process)
{
    return identify(pid, false, process);
}

static enum process_verdict compare(uint64_t recorded, uint64_t found)
{
    if (recorded == 0 || found == 0)
        return PROCESS_UNKNOWN;
    return recorded == found ? PROCESS_ALIVE : PROCESS_DEAD;
}

/* PROCESS_DEAD here means "some other process". */
static enum process_verdict recognise(const struct process *process, int pidfd, bool foreign)
{
    struct procfs_pids pids;

    if (process->inode != 0)
        return compare(process->inode, unique_inode(pidfd));
    if (foreign && gn_procfs_pids(pidfd, &pids) == 0 && pids.innermost != process->pid)
        return PROCESS_DEAD;
    if (process->time_ns != gn_self_namespace("time"))
        return PROCESS_UNKNOWN;
    return compare(process->start, start_time(pidfd));
}

static enum process_verdict examine(const struct process *process, int32_t pid, bool foreign,
                                    struct sighting *sighting)
{
    int pidfd = gn_process_open(pid);

    if (pidfd < 0)
        return pidfd == -ESRCH ? PROCESS_DEAD : PROCESS_UNKNOWN;

    enum process_verdict verdict = recognise(process, pidfd, foreign);

    if (verdict == PROCESS_ALIVE)
        *sighting = (struct sighting){.pid = pid, .pidfd = pidfd};
    else
        close(pidfd);
    return verdict;
}

/* Looks at every process. That finds a container's, dead or alive, from the initial namespace. */
static enum process_verdict search(const struct process *process, struct sighting *sighting)
{
    DIR *proc = gn_procfs_complete() ? opendir("/proc") : NULL;
    enum process_verdict verdict = PROCESS_DEAD;

    if (proc == NULL)
        return PROCESS_UNKNOWN;
    while (verdict != PROCESS_ALIVE) {
        errno = 0;

        const struct dirent *entry = readdir(proc);

        if (entry == NULL) {
            verdict = errno != 0 ? PROCESS_UNKNOWN : verdict;
            break;
        }

        int32_t pid = (int32_t)strtol(entry->d_name, NULL, 10);
        enum process_verdict one = pid > 0 ? examine(process, pid, true, sighting) : PROCESS_DEAD;

        if (one != PROCESS_DEAD)
            verdict = one;
    }
    closedir(proc);
    return verdict;
}

enum process_verdict gn_process_find(const struct process *process, struct sighting *sighting)
{
    int32_t guess = sighting->pid;
    struct self self;

    *sighting = (struct sighting){.pidfd = -1};
    if (gn_self(&self) < 0 || self.pid_ns == 0)
        return PROCESS_UNKNOWN;
    if (self.pid_ns == process->pid_ns)
        return examine(process, process->pid, false, sighting);
    /* From anywhere else, a process that we cannot see may simply be out of sight. */
    if (self.pid_ns != INITIAL_PID_NS)
        return PROCESS_UNKNOWN;
    if (guess > 0 && examine(process, guess, true, sighting) == PROCESS_ALIVE)
        return PROCESS_ALIVE;
    return search(process, sighting);
}
