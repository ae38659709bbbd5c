/* Whether a process is stopped or has been, as by Ctrl-Z, SIGSTOP or a debugger. */
#ifndef GETNAME_OS_STOPPED_H
#define GETNAME_OS_STOPPED_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "os/thread.h"

/* False also where /proc does not tell, as for a process of another PID namespace. */
bool gn_process_stopped(int32_t pid, uint64_t pid_ns);

/*
 * Notices a stop of the calling process. The kernel keeps no record of stops, a library cannot
 * handle SIGCONT, and by the clock alone a stop looks like slow work. But a stop holds up every
 * thread. So the detector is a thread that wakes often, and sees whether it has woken late.
 */
struct stop_detector {
    struct thread thread;
    int32_t watched; /* the thread that has begun the detector */
    uint64_t pid_ns;
    bool noticed;
    _Atomic uint32_t begun, ended; /* futexes */
};

/* If no thread can be started, the detector notices nothing. */
void gn_stop_detector_begin(struct stop_detector *detector, uint64_t pid_ns);
/* Returns whether the process was stopped for three seconds or more. Accepts a zeroed detector. */
bool gn_stop_detector_end(struct stop_detector *detector);

#endif
