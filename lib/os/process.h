/*
 * Telling whether a process that has no lease still lives.
 *
 * A PID alone proves little. It is reused, it means another process in another
 * namespace, and a zombie answers to it. So a process is recognised by its
 * pidfd's inode, where that lasts, or else by its start time. A pidfd tells
 * whether it has exited, or else /proc does. Whatever a kernel or a filter
 * withholds makes the verdict "unknown", and never "dead".
 */
#ifndef GETNAME_PROCESS_H
#define GETNAME_PROCESS_H

#include <stdbool.h>
#include <stdint.h>

/* Any field but the PID is 0 where it could not be had. */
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

/* Where a process was found: a living one, or an unknown one of the caller's namespace. */
struct sighting {
    int32_t pid; /* in the caller's namespace; going in, a guess or 0 */
    int pidfd;   /* the caller closes it; -1 if there is none */
};

/* Identifies a process in the caller's namespace; -ESRCH if it has exited. */
int gn_process_identify(int32_t pid, struct process *process);
enum process_verdict gn_process_find(const struct process *process, struct sighting *sighting);
/* A pidfd for a PID of the caller's namespace; -ESRCH only if it has exited. */
int gn_process_open(int32_t pid);
/* Whether anything has that PID, if only a zombie. */
bool gn_process_exists(int32_t pid);

#endif
