/* Whether a process has been stopped, as by Ctrl-Z, SIGSTOP or a debugger. */
#ifndef GETNAME_OS_STOPPED_H
#define GETNAME_OS_STOPPED_H

#include <stdbool.h>
#include <stdint.h>

/* False also where /proc does not tell, as for a process of another PID namespace. */
bool gn_process_stopped(int32_t pid, uint64_t pid_ns);

#endif
