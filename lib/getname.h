/*
 * libgetname: small unique integers for unrelated Linux processes.
 *
 *     struct getname *g;
 *     if (getname_open(&g, "workers", 0) == 0) {
 *         int id = getname_acquire(g);    // 0, 1, 2, ...
 *         ...
 *         getname_close(g);
 *     }
 *
 * Two live holders never share a name, and a dead holder's name comes back.
 * Errors are -errno. The library never prints, exits, forks or handles signals.
 *
 * Caveats
 *   - Whoever may write a pool's segment is trusted: the file's permissions are
 *     the boundary. Truncating it raises SIGBUS in those who have it open.
 *   - A handle keeps two close-on-exec descriptors. Leave them open.
 *
 * Threads
 *   Calls on different handles or lists may overlap freely. Calls on the same
 *   one must not, so threads open a handle each. A handle may pass between
 *   threads, and its name outlives the thread that took it.
 *
 * Fork and exec
 *   A name stays with the process that took it. In a forked child an inherited
 *   handle can only be closed, which leaves the parent's name held; other calls
 *   give -EBADF. Exit and exec both give the name up. To carry one across exec,
 *   or leave it to a child, use getname_bind().
 */
#ifndef GETNAME_H
#define GETNAME_H

#include <stdint.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

#define GETNAME_SYSTEM 0x1U /* use the system scope, whose pools getnamed creates */
#define GETNAME_WALK 0x2U   /* no probe: the paper's algorithm as it stands */

/* One participant in a pool. It holds at most one name. */
struct getname;

/*
 * Joins a pool, or the default pool if `pool` is NULL. Outside the system
 * scope, a missing pool is created. -EAGAIN if the pool is at its capacity.
 */
int getname_open(struct getname **out, const char *pool, unsigned flags);

/*
 * Returns a name: the lowest free one, unless arrivals collide. Never waits.
 * -EAGAIN if the pool has a ceiling and is full, -EALREADY if `g` holds a name,
 * -ENOSPC if the network must grow and shared memory has run out.
 */
int getname_acquire(struct getname *g);

/*
 * Returns a name below `max`, waiting its turn for up to `timeout_ms`: 0 only
 * tries (-EAGAIN), and -1 waits for ever. -ETIMEDOUT, or -EINTR after a signal
 * handler has run; either gives up the place in the queue.
 */
int getname_acquire_below(struct getname *g, int max, int timeout_ms);

/* Gives the name back, bound or not. -ENOENT if `g` holds none. */
int getname_release(struct getname *g);

/* Releases the name, unless it is bound, and frees the handle. Takes NULL. */
void getname_close(struct getname *g);

/*
 * Binds the name that `g` holds to a process. It then stays held for as long
 * as either the handle or that process lasts. -ESRCH if there is none.
 */
int getname_bind(struct getname *g, pid_t pid);

/*
 * Gives back a name that is bound to `pid` and whose handle is gone. -ENOENT if
 * it is not held, -EBUSY if a handle holds it, -ESRCH if it is another's.
 */
int getname_unbind(const char *pool, unsigned flags, int name, pid_t pid);

/* Sets the text that listings show, up to 127 bytes. It starts as the program's name. */
int getname_set_label(struct getname *g, const char *label);

/* Explains an error from this library. */
const char *getname_strerror(int error);

/* A copy of a pool's living holders, by name, and then its waiters, in turn. */
struct getname_list;
struct getname_entry;

/* Only reads the pool, and holds nobody up. */
int getname_list_open(struct getname_list **out, const char *pool, unsigned flags);
/* Returns NULL after the last entry. Entries last until the list is closed. */
const struct getname_entry *getname_list_next(struct getname_list *list);
void getname_list_close(struct getname_list *list);

/* -1 for a waiter. */
int getname_entry_name(const struct getname_entry *entry);
/* 0 if the process has no known PID in the caller's namespace. */
pid_t getname_entry_pid(const struct getname_entry *entry);
uid_t getname_entry_uid(const struct getname_entry *entry);
/* When the handle was opened or last waited, in milliseconds since 1970. */
uint64_t getname_entry_since(const struct getname_entry *entry);
/* Anybody's bytes: escape them before showing them. */
const char *getname_entry_label(const struct getname_entry *entry);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#endif
