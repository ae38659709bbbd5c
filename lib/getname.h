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
 *   one must not, so threads open a handle each; only getname_cancel() may come
 *   at any time. A handle may pass between threads, and its name outlives the
 *   thread that took it. Threads may share a request that nobody is changing.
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
/* The wiring of a pool that this call creates, if not the smallest. */
#define GETNAME_WIRING_PAPER 0x4U
#define GETNAME_WIRING_GRID 0x8U

/* One participant in a pool. It holds one name, or the names of one request. */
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
 * tries (-EAGAIN), and -1 waits for ever. -ETIMEDOUT, -ECANCELED, or -EINTR once
 * a signal handler has run. Each leaves the queue, but a call within a second of
 * -EINTR gets the same place again.
 */
int getname_acquire_below(struct getname *g, int max, int timeout_ms);

/* Gives back what `g` holds, bound or not, or its place in the queue; -ENOENT if neither. */
int getname_release(struct getname *g);

/*
 * A request: so many names, out of this set, preferring these. Each name comes
 * with a value, and no two live holders have the same value, whatever they asked
 * for. A new request is for any one name, whose value is the name in decimal.
 */
struct getname_request;

#define GETNAME_ALL (-1)

int getname_request_new(struct getname_request **out);
/* Takes NULL. */
void getname_request_free(struct getname_request *request);
/* Only names below `max`, and only the first `max` items of a list. 0 for no cap. */
int getname_request_set_max(struct getname_request *request, int max);
/* That many names, all or none; or GETNAME_ALL, which needs a cap or a list. */
int getname_request_set_count(struct getname_request *request, int count);
/* The value is base + stride x name, with base >= 0 and stride >= 1. */
int getname_request_set_scale(struct getname_request *request, int64_t base, int64_t stride);
/*
 * The values are these items, in place of any earlier ones. Commas and newlines
 * part them, and 0..3 is four. One that is repeated can be held that many times.
 * -EINVAL if an item is empty.
 */
int getname_request_set_values(struct getname_request *request, const char *list);
/* Adds one item to the list, exactly as it stands. -EINVAL if it is empty. */
int getname_request_add_value(struct getname_request *request, const char *item);
/* Prefers the name or item that this text hashes to. Needs a cap or a list. NULL for none. */
int getname_request_set_key(struct getname_request *request, const char *key);
/* If `port` is not 0, a value is a TCP port: one is passed over while anything listens there. */
int getname_request_set_port(struct getname_request *request, int port);

/*
 * Takes all the names of a request and returns their number, or takes none.
 * Waits and fails as getname_acquire_below() does. Also -EINVAL for parts that do
 * not go together, -ERANGE for more than the pool can ever give, and -ENXIO for
 * an item that is not among the pool's own; getname_explain() says which.
 */
int getname_take(struct getname *g, const struct getname_request *request, int64_t timeout_ms);

/*
 * getname_take() for an event loop, or for a wait in instalments: `g` stays in
 * the queue when the time is up (-EINPROGRESS) or a signal comes (-EINTR). With
 * a timeout of 0 it never sleeps. Call again within a second, or be passed over
 * meanwhile. Later calls go on with the first one's request, and getname_take()
 * may be the last of them. getname_release() leaves the queue.
 */
int getname_wait(struct getname *g, const struct getname_request *request, int64_t timeout_ms);

/*
 * Ends a wait of `g` with -ECANCELED. If none is in progress, or it is served
 * first, the next call that could wait fails so instead.
 * Safe from any thread and from a signal handler, for as long as `g` is open.
 */
int getname_cancel(struct getname *g);

/* How many names `g` holds. They are in the order of the list, or ascending. */
int getname_count(const struct getname *g);
/* One of them, counting from 0; -ENOENT if there are not that many. */
int getname_name(const struct getname *g, int index);
/* Its value; NULL for a bare name. Valid until the names are released. */
const char *getname_value(const struct getname *g, int index);
/* 1 if the values are items, of a list or of the pool's own; 0 if they are numbers. */
int getname_has_items(const struct getname *g);

/* What the last request was for: "a name below 4", "2", "2 of 0,1,2,3". Valid until the next. */
const char *getname_wanted(const struct getname *g);
/* Explains why the last request failed or still waits, in more detail than getname_strerror(). */
const char *getname_explain(const struct getname *g);
/* Its place in the queue after getname_wait(), counting from 1; 0 if it is not there. */
int getname_position(const struct getname *g);
/* A port that the last request passed over because something listens on it, or 0. */
int getname_busy_port(const struct getname *g);

/* Releases the name, unless it is bound, and frees the handle. Takes NULL. */
void getname_close(struct getname *g);

/*
 * Binds the names that `g` holds to a process. They then stay held for as long
 * as either the handle or that process lasts. -ESRCH if there is none.
 */
int getname_bind(struct getname *g, pid_t pid);

/* What a bound process is to its name, which says who may `getname release` it. */
#define GETNAME_AS_COMMAND 1 /* nobody; and the name ends with it, even if the handle lasts */
#define GETNAME_AS_CALLER 2  /* a script that asked for it: that script and its children */
#define GETNAME_AS_OTHER 3   /* a process that was named for it: the same user */

int getname_bind_as(struct getname *g, pid_t pid, int role);

/* Leaves one descriptor open across exec, which guards a bound name against the pool's removal. */
int getname_keep_guard(struct getname *g);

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
/* The holders in the way of the last request of `g`; if there are none, the waiters before it. */
int getname_list_blockers(struct getname_list **out, const struct getname *g);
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
/* A holder's value, or what a waiter waits for, as getname_wanted() has it. Anybody's bytes. */
const char *getname_entry_value(const struct getname_entry *entry);
/* How many names a waiter waits for; 1 for a holder, which has an entry for each name. */
int getname_entry_count(const struct getname_entry *entry);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#endif
