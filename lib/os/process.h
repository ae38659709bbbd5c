/*
 * Telling whether another process is still alive.
 *
 * A PID alone proves little: PIDs are reused, the same number means another process in
 * another namespace, and a zombie still has its PID. So a process is recognised by the
 * inode of its pidfd, on kernels where that is stable, or else by its start time. The
 * pidfd tells whether it has exited, or else /proc does. If the kernel or a seccomp filter
 * withholds what we need, the verdict is "unknown", and never "dead".
 */
#ifndef GETNAME_PROCESS_H
#define GETNAME_PROCESS_H

#include <stdbool.h>
#include <stdint.h>

/* The identity of a process. Any field but the PID is 0 if it could not be read. */
struct process {
    int32_t pid;
    uint64_t pid_ns;
    uint64_t inode;
    uint64_t start;
    uint64_t time_ns; /* the clock of `start`; see start.h */
};

enum process_verdict {
    PROCESS_DEAD,
    PROCESS_ALIVE,
    PROCESS_UNKNOWN, /* to be treated as alive */
};

/*
 * Where gn_process_find() found a process. It is filled in for PROCESS_ALIVE, and for
 * PROCESS_UNKNOWN if the process is of the caller's namespace.
 */
struct sighting {
    int32_t pid; /* in the caller's namespace; on input, a guess or 0 */
    int pidfd;   /* the caller closes it; -1 if there is none */
};

/* Identifies a process in the caller's namespace; -ESRCH if it has exited. */
int gn_process_identify(int32_t pid, struct process *process);
/* Looks for a process that was identified earlier, perhaps in another namespace. */
enum process_verdict gn_process_find(const struct process *process, struct sighting *sighting);
/* Whether gn_process_find() says PROCESS_DEAD. So it is false if that cannot be determined. */
bool gn_process_has_exited(const struct process *process);
/* A pidfd for a PID of the caller's namespace; -ESRCH only if it has exited. */
int gn_process_open(int32_t pid);
/* Whether any process has that PID, even a zombie. */
bool gn_process_exists(int32_t pid);

#endif
