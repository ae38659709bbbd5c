#include "os/process.h"

#include <dirent.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "os/file.h"
#include "os/pidfd.h"
#include "os/procfs.h"
#include "os/self.h"
#include "os/start.h"

enum { EXIT_CHECKS = 3 };

/* Whether a process was identified in the caller's PID namespace. */
enum origin { OWN_NAMESPACE, OTHER_NAMESPACE };

bool gn_process_exists(int32_t pid)
{
    return pid > 0 && (kill(pid, 0) == 0 || errno != ESRCH);
}

/* The number under which /proc lists a process, or 0. Here and below, `pidfd` may be an error. */
static int32_t listed_as(int32_t pid, int pidfd)
{
    if (pidfd >= 0)
        return gn_procfs_pid_of(pidfd);
    return gn_procfs_ours() ? pid : 0;
}

/*
 * Whether all threads of the process have ended, reaped or not, or its PID has been reused
 * for a thread that is not the main thread of a process.
 */
static bool looks_exited(int32_t pid, int pidfd)
{
    struct pollfd event = {.fd = pidfd, .events = POLLIN};
    struct procfs_stat stat;

    if (pidfd >= 0)
        return poll(&event, 1, 0) > 0 && (event.revents & POLLIN) != 0;
    if (pid <= 0 || (syscall(SYS_tgkill, pid, pid, 0) < 0 && errno == ESRCH))
        return true;
    return gn_procfs_stat(pid, &stat) == 0 && stat.state == 'Z' && stat.threads == 1 &&
           gn_procfs_ours();
}

/*
 * When a thread other than the main thread calls exec, it replaces the main thread. A
 * check made at that moment sees the old main thread as dead. The next check sees the new
 * main thread, so check several times.
 */
static bool exited(int32_t pid, int pidfd)
{
    for (int check = 0; check < EXIT_CHECKS; check++) {
        if (!looks_exited(pid, pidfd))
            return false;
    }
    return true;
}

int gn_process_open(int32_t pid)
{
    int pidfd = gn_pidfd_open(pid);

    if (pidfd == -ESRCH || !exited(pid, pidfd))
        return pidfd;
    gn_file_close(&pidfd);
    return -ESRCH;
}

int gn_process_identify(int32_t pid, struct process *process)
{
    struct self self;
    int error = gn_self(&self);

    if (error < 0)
        return error;

    int pidfd = gn_process_open(pid);

    if (pidfd == -ESRCH)
        return pidfd;
    *process = (struct process){.pid = pid, .pid_ns = self.pid_ns, .inode = gn_pidfd_inode(pidfd)};
    /*
     * Without an inode, use the start time. If that is unknown too, the PID alone must do:
     * a reused PID can make a dead process seem alive, but never the reverse.
     */
    if (process->inode == 0) {
        struct start start = gn_start_read(listed_as(pid, pidfd));

        process->start = start.ticks;
        process->time_ns = start.clock;
    }
    gn_file_close(&pidfd);
    return 0;
}

/*
 * Whether the process that /proc lists as `listed` may have the recorded PID in an inner
 * namespace.
 */
static bool may_have_pid(const struct process *process, int32_t listed)
{
    int32_t pids[PID_LEVELS_MAX];
    int levels = gn_procfs_pids(listed, pids);

    /* Try every depth: the process may be in a container inside that of whoever identified it. */
    for (int level = process->pid_ns != 0; level < levels; level++) {
        if (pids[level] == process->pid)
            return true;
    }
    return levels < 0;
}

/* Compares the process at `pid` with the identity. PROCESS_DEAD here means "some other process". */
static enum process_verdict recognise(const struct process *process, int32_t pid, int pidfd,
                                      enum origin origin)
{
    uint64_t inode = process->inode != 0 ? gn_pidfd_inode(pidfd) : 0;

    if (inode != 0)
        return inode == process->inode ? PROCESS_ALIVE : PROCESS_DEAD;

    int32_t listed = listed_as(pid, pidfd);
    struct start recorded = {process->start, process->time_ns};
    enum start_match match = gn_start_compare(recorded, gn_start_read(listed));

    if (match == START_DIFFERENT ||
        (origin == OTHER_NAMESPACE && listed > 0 && !may_have_pid(process, listed)))
        return PROCESS_DEAD;
    return match == START_SAME ? PROCESS_ALIVE : PROCESS_UNKNOWN;
}

/* Whether the process at `pid` is the identified process and has not exited. */
static enum process_verdict examine(const struct process *process, int32_t pid, enum origin origin,
                                    struct sighting *sighting)
{
    int pidfd = gn_pidfd_open(pid);

    if (pidfd == -ESRCH)
        return PROCESS_DEAD;

    enum process_verdict verdict = recognise(process, pid, pidfd, origin);

    if (verdict != PROCESS_DEAD && exited(pid, pidfd))
        verdict = PROCESS_DEAD;
    if (verdict == PROCESS_ALIVE || (verdict == PROCESS_UNKNOWN && origin == OWN_NAMESPACE))
        *sighting = (struct sighting){.pid = pid, .pidfd = pidfd < 0 ? -1 : pidfd};
    else
        gn_file_close(&pidfd);
    return verdict;
}

/*
 * Examines every process in /proc. From the initial namespace all processes are visible,
 * so this tells whether a container's process is alive.
 */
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
        enum process_verdict one =
            pid > 0 ? examine(process, pid, OTHER_NAMESPACE, sighting) : PROCESS_DEAD;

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
        return examine(process, process->pid, OWN_NAMESPACE, sighting);
    /* From any other namespace, a process that we cannot see may still be alive. */
    if (self.pid_ns != INITIAL_PID_NS)
        return PROCESS_UNKNOWN;
    if (guess > 0 && examine(process, guess, OTHER_NAMESPACE, sighting) == PROCESS_ALIVE)
        return PROCESS_ALIVE;
    return search(process, sighting);
}

bool gn_process_has_exited(const struct process *process)
{
    struct sighting sighting = {0};
    enum process_verdict verdict = gn_process_find(process, &sighting);

    gn_file_close(&sighting.pidfd);
    return verdict == PROCESS_DEAD;
}
