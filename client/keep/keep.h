/*
 * --keep-for: values that belong to a path, and to no process.
 *
 * A state file (state.h) says which path has which values, and outlasts a reboot. In the pool each
 * value is a name that is bound to PID 1 (output/kept.h), which callers of every release respect.
 * A call goes like this:
 *
 *   1. Under the lock of the state file, free the values of deleted paths (place.h), and take again
 *      whatever the file lists and the pool has lost. Most calls now have their values, and end.
 *   2. With only the lock of its own path, take the missing values as any other caller does. So a
 *      wait delays no other path, and of the calls for one path only the first takes anything.
 *   3. Under the lock of the state file again, write the file, and then bind the names.
 *
 * A value enters the file before it is bound, and leaves the pool before it leaves the file. So
 * after a kill at any step, the pool has at most lost a value, which step 1 repairs.
 */
#ifndef GETNAME_CLIENT_KEEP_KEEP_H
#define GETNAME_CLIENT_KEEP_KEEP_H

#include "acquire/held.h"
#include "options/options.h"

/* Returns the path's values, without a handle. Exits, with a message, if they cannot be had. */
struct taken keep_take(const struct options *options);
/* Frees all the values of the path. Returns the exit status. */
int keep_release(const struct options *options);

#endif
