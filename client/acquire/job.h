/*
 * Finding the job of `--inherit --pid PID`.
 *
 * After `getname -- ./serve &`, the shell's $! is getname, and the names are bound to a process
 * below it. That getname may also be waiting in the queue, or may hardly have started.
 */
#ifndef GETNAME_CLIENT_ACQUIRE_JOB_H
#define GETNAME_CLIENT_ACQUIRE_JOB_H

#include "options/options.h"

/*
 * If the process of --pid is a getname, waits until it runs its command and returns that. Otherwise
 * returns the process itself. Exits, with a message, if the options allow no longer wait.
 */
int32_t job_find(const struct options *options);

#endif
