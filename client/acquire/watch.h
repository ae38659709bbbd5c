/*
 * Ends a wait when the process that the names are meant for exits.
 *
 * A printed name is taken on behalf of another process. If that process is killed meanwhile,
 * nobody signals us, and our place in the queue would keep free names from later callers. So a
 * thread watches the process, and calls getname_cancel() when it has exited.
 */
#ifndef GETNAME_CLIENT_ACQUIRE_WATCH_H
#define GETNAME_CLIENT_ACQUIRE_WATCH_H

#include "getname.h"
#include "os/process.h"

struct watch;

/* Returns NULL if `process` is NULL or no thread can be started. The wait then runs its course. */
struct watch *watch_start(struct getname *handle, const struct process *process);
/* Must be called before the handle is closed. Accepts NULL. */
void watch_stop(struct watch *watch);

#endif
