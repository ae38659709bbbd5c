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
 * A pool is a set of names, which are the integers from 0 up. A process opens a
 * handle on a pool, and takes a name through the handle. Two live holders never
 * share a name, and a dead holder's name comes back.
 *
 * Functions return a negative errno value on failure. The library never prints,
 * exits, forks or handles signals. It runs a thread only during a caller's check or
 * a long wait, and that thread blocks all signals.
 *
 * Caveats
 *   - A pool is a file in /dev/shm, or in $GETNAME_DIR. Processes that do not share
 *     that directory get the same names.
 *   - Whoever may write a pool's file is trusted, so the file's permissions are the
 *     security boundary. Truncating the file raises SIGBUS in the processes that have
 *     the pool open.
 *   - A handle keeps two close-on-exec file descriptors, and up to 65 more while it is
 *     the first in a queue. Leave them open.
 *
 * Threads
 *   Calls on different handles or lists may overlap freely. Calls on the same
 *   handle or list must not, so each thread opens its own handle. Only
 *   getname_cancel() may come at any time. A handle may pass between threads, and
 *   its name outlives the thread that took it. Threads may share a request as long
 *   as no thread changes it.
 *
 * Fork and exec
 *   A name stays with the process that took it. A forked child can only close an
 *   inherited handle, which leaves the parent's name held; other calls return
 *   -EBADF. Exit and exec both give the name up. To keep a name across exec, or to
 *   leave it to a child, use getname_bind().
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

/* The release that this header belongs to. Those before 1.3 define none of these. */
#define GETNAME_VERSION_MAJOR 1
#define GETNAME_VERSION_MINOR 3
#define GETNAME_VERSION_PATCH 0

#define GETNAME_SYSTEM 0x1U /* use the system scope, whose pools getnamed creates */
#define GETNAME_WALK 0x2U   /* always walk the splitter network, as in the paper */
/* If the call creates the pool, wire its network in this way instead of the smallest. */
#define GETNAME_WIRING_PAPER 0x4U
#define GETNAME_WIRING_GRID 0x8U
/* Fail at once with -EBUSY or -EIDRM while the pool is being removed. The default is to retry. */
#define GETNAME_NO_RETRY 0x10U
#define GETNAME_PERSONAL 0x20U /* use the caller's own scope, whatever $GETNAME_SCOPE says */
/* Open even a pool that is at its capacity or being removed. A request then waits for room. */
#define GETNAME_DEFER 0x40U
/* GETNAME_DEFER for an event loop: no call sleeps while it waits for room. See getname_pause(). */
#define GETNAME_NO_PAUSE 0x80U

/* A handle: one open use of a pool. It holds one name, or the names of one request. */
struct getname;

/*
 * Opens a handle on a pool, or on the default pool if `pool` is NULL. Outside the
 * system scope, a missing pool is created. Returns -EAGAIN if the pool already has
 * as many handles as its capacity admits, unless GETNAME_DEFER is given.
 */
int getname_open(struct getname **out, const char *pool, unsigned flags);

/*
 * Returns a name. It is the lowest free name, unless callers collide. Never waits.
 * Returns -EAGAIN if the pool has a ceiling and is full, -EALREADY if `g` holds a
 * name, and -ENOSPC if the network must grow and shared memory has run out.
 */
int getname_acquire(struct getname *g);

/*
 * Returns a name below `max`. If none is free, it waits in the pool's queue for up
 * to `timeout_ms`. -1 waits for ever. 0 waits for no holder and returns -EAGAIN, though
 * it goes on for up to 250 ms while other callers collide with it. A wait may end
 * with -ETIMEDOUT, -ECANCELED, or -EINTR after a signal handler has run, even one with
 * SA_RESTART. Each of these leaves the queue, but a call within a second of -EINTR gets
 * its place back.
 */
int getname_acquire_below(struct getname *g, int max, int timeout_ms);

/* Gives back the names of `g`, even if bound, and leaves the queue. -ENOENT if `g` is idle. */
int getname_release(struct getname *g);

/*
 * A request says how many names to take, and what they stand for. Each name comes
 * with a value, such as a port or an item of a list. Two live holders never have the
 * same value, whatever they asked for, unless both have agreed to share it. A new
 * request is for any one name, whose value is the name in decimal.
 */
struct getname_request;

#define GETNAME_ALL (-1)

int getname_request_new(struct getname_request **out);
/* Takes NULL. */
void getname_request_free(struct getname_request *request);
/* Only names below `max`, and only the first `max` items of a list. 0 for no max. */
int getname_request_set_max(struct getname_request *request, int max);
/* Takes `count` names, all or none. GETNAME_ALL needs a max or a list. */
int getname_request_set_count(struct getname_request *request, int count);
/* The value is base + stride x name, with base >= 0 and stride >= 1. */
int getname_request_set_scale(struct getname_request *request, int64_t base, int64_t stride);
/*
 * The values are these items, in place of any earlier ones. Commas and newlines
 * separate them, and 0..3, cuda:0..3 and 0..6..2 are four each. An item that is
 * repeated can be held that many times. -EINVAL if an item is empty or in quotes,
 * or the list is in brackets; getname_explain_values() says which.
 */
int getname_request_set_values(struct getname_request *request, const char *list);

#define GETNAME_MESSAGE_SIZE 256

/*
 * Examines a list that a person wrote. Returns what getname_request_set_values()
 * would, or 1 if the list is accepted but deserves a warning, as "0-3" does for
 * being a single item. `message` gets the cause and a spelling that works, or is
 * left empty. It quotes the list unescaped, and fits in GETNAME_MESSAGE_SIZE bytes.
 */
int getname_explain_values(const char *list, char *message, size_t size);
/* Adds one item to the list, exactly as it stands. -EINVAL if it is empty. */
int getname_request_add_value(struct getname_request *request, const char *item);
/* Item i of the list prefers the name `name` + i, as when a value is to get its old name back. */
int getname_request_set_first_name(struct getname_request *request, int name);
/* Prefers the name or item that `key` hashes to. Needs a max or a list. NULL for none. */
int getname_request_set_key(struct getname_request *request, const char *key);
/*
 * Accepts up to `share` holders on an item, the caller included. The item with the fewest
 * holders is taken first, and a count gives different items. An item never has more holders
 * than the strictest of them accepts. Needs a list, or a pool with values. With the default
 * of 0, the caller accepts as many holders as its list repeats the item. At most 65535.
 */
int getname_request_set_share(struct getname_request *request, int share);

#define GETNAME_WHOLE 1000000 /* an item, in the unit of parts: 400000 is 40% */

/*
 * Takes this part of an item, in place of any share. The parts of an item's holders never add up
 * to more than the whole, where a holder with a share of N counts as 1/N. The fullest item on
 * which the part fits is taken first. Needs a list, or a pool with values.
 */
int getname_request_set_part(struct getname_request *request, int part);
/* getname_request_add_value() with a part for this item alone, as for items of different sizes. */
int getname_request_add_part(struct getname_request *request, const char *item, int part);

#define GETNAME_PRIORITY_LOW (-1)
#define GETNAME_PRIORITY_NORMAL 0
#define GETNAME_PRIORITY_HIGH 1

/* The caller goes before all waiters of a lower priority, whether it waits or only tries. */
int getname_request_set_priority(struct getname_request *request, int priority);
/*
 * Says that the caller will check each value before it keeps the value: see
 * getname_confirm(). Callers that give the same `identity` must get the same answers, for
 * only the first waiter among them checks a refused value again. NULL for no check.
 */
int getname_request_set_check(struct getname_request *request, const char *identity);
/* `port` is a boolean. If true, values are TCP ports, and ports that are in use are skipped. */
int getname_request_set_port(struct getname_request *request, int port);
/*
 * For a request for ports that has no base or list, when the user has named no pool. In the pool
 * "tcp", such a request gets ports from 26000 to 29999. This call sets *pool to "tcp", and *flags
 * to GETNAME_SYSTEM if the system has that pool and $GETNAME_SCOPE is not set, and returns 1. It
 * returns 0 and changes nothing if the pool given by *pool and *flags has values of its own.
 */
int getname_choose_port_pool(const char **pool, unsigned *flags);

/*
 * Takes all the names of a request and returns their number, or takes none. It waits
 * and fails as getname_acquire_below() does. It also returns -EINVAL if settings of the
 * request do not go together, -ERANGE if the pool can never give so many names, and
 * -ENXIO for an item that is not among the pool's values. A wait needs room in the pool's
 * file, or fails with -ENOSPC or -EFBIG. getname_explain() says more.
 */
int getname_take(struct getname *g, const struct getname_request *request, int64_t timeout_ms);

/*
 * Like getname_take(), but `g` stays in the queue when the time is up (-EINPROGRESS)
 * or a signal comes (-EINTR). With a timeout of 0 it never sleeps, so an event loop
 * can drive it. Call it again within a second, or later waiters may go first until
 * you do. Later calls go on with the request of the first call, and the last call
 * may be getname_take(). getname_release() leaves the queue.
 */
int getname_wait(struct getname *g, const struct getname_request *request, int64_t timeout_ms);
/*
 * After -EINPROGRESS, for how many milliseconds to sleep before the next call: 0 unless `g` waits
 * for room, outside the queue. With GETNAME_NO_PAUSE, getname_take() too returns -EINPROGRESS then.
 */
int getname_pause(const struct getname *g);
/*
 * Makes a handle that is waiting or checking go on with another request, of the same priority. It
 * gives back what it was checking, and keeps its place in the queue. Does nothing if `g` is idle.
 */
int getname_change_request(struct getname *g, const struct getname_request *request);

/*
 * If a request has a check, getname_take() and getname_wait() return a number of names
 * that are held only to be checked. They may be fewer than the request's count.
 *
 *     while ((n = getname_take(g, request, time_left())) > 0) {
 *         for (int i = 0; i < n; i++) {
 *             if (!usable(getname_value(g, i)))
 *                 getname_refuse(g, i);
 *         }
 *         if ((n = getname_confirm(g)) != -EINPROGRESS)
 *             break;
 *     }
 *
 * getname_confirm() returns the count if the request is served. Otherwise it gives the
 * names back and returns -EINPROGRESS; `g` keeps its place in the queue, and the next call
 * goes on with the same request. A waiter gets a refused value to check again after a second,
 * once other callers have had their turn. With no max or list, the request fails with -ERANGE after
 * 100 refusals. If the process was stopped for three seconds during a check, the values must be
 * checked again.
 */
int getname_confirm(struct getname *g);
/* Says that the value at `index` has failed the check. -ENOENT if there is no such value. */
int getname_refuse(struct getname *g, int index);
/*
 * getname_refuse() for a shared value that would pass if its other holders left. While `g` waits,
 * no later caller may join them.
 */
int getname_postpone(struct getname *g, int index);

/*
 * Tells the queue that the holder of `name` is itself waiting for `g`, as a job waits for a
 * command that it runs. `g` may then go before a waiter that needs `name`, which would otherwise
 * be a deadlock. The library assumes this of the names that are bound to the caller or held by its
 * ancestors, so the call is only for others. It applies to the request that `g` is waiting with,
 * or else to its next. Returns -ENOENT if the name is not held, and -EALREADY if `g` holds names.
 */
int getname_add_enclosing(struct getname *g, int name);
/* How many such enclosing names the request that `g` is waiting with has. */
int getname_enclosing_count(const struct getname *g);
/*
 * Says that `g` takes names for another process, or with 0 for none. Its names and those of its
 * ancestors then count as enclosing too, and a wait ends with -ESRCH if that process exits.
 */
int getname_set_owner(struct getname *g, pid_t pid);

/*
 * Makes a wait of `g` end with -ECANCELED. If no wait is in progress, or the wait is
 * served first, then the next call that could wait fails instead. It is safe from any
 * thread and from a signal handler, for as long as `g` is open.
 */
int getname_cancel(struct getname *g);

/* How many names `g` holds. They are in the order of the list, or ascending. */
int getname_count(const struct getname *g);
/* The name at `index`, counting from 0; -ENOENT if `g` does not hold so many. */
int getname_name(const struct getname *g, int index);
/*
 * The value at `index`, valid until the names are released. NULL for a name from
 * getname_acquire() or getname_acquire_below(), unless the pool has values.
 */
const char *getname_value(const struct getname *g, int index);
/* 1 if the values are items of a list or the pool's values; 0 if they are numbers. */
int getname_has_items(const struct getname *g);
/* How many other holders share the value at `index`, apart from callers still checking it. */
int getname_other_holders(const struct getname *g, int index);

/* What the last request was for: "a name below 4", "2", "2 of 0,1,2,3". */
const char *getname_wanted(const struct getname *g);
/* Explains why the last request failed or still waits, in more detail than getname_strerror(). */
const char *getname_explain(const struct getname *g);
/* The position of `g` in the queue, counting from 1; 0 if it is not in the queue. */
int getname_position(const struct getname *g);
/*
 * Finds the first waiter before `g` that is another user's, and sets *uid to that user. Returns
 * how many of that user's waiters are before `g`, or 0 if there is no such user.
 */
int getname_user_ahead(const struct getname *g, uid_t *uid);
/* A port that the last request passed over because something listens on it, or 0. */
int getname_busy_port(const struct getname *g);
/*
 * The values that the last request leaves out because they failed its check, counting from 0.
 * NULL after the last. Valid until the next call on `g`.
 */
const char *getname_refused(struct getname *g, int index);

/* Releases the name, unless it is bound, and frees the handle. Takes NULL. */
void getname_close(struct getname *g);

/*
 * For a forked child, in place of getname_close(): closes the descriptors of an
 * inherited handle, which would keep its pool from being removed, and frees no
 * memory. It is async-signal-safe, and safe even if another thread of the parent
 * was inside a call on `g` at the fork. Takes NULL.
 */
void getname_close_inherited(struct getname *g);

/*
 * Binds the names that `g` holds to a process. They then stay held for as long
 * as either the handle or the process lasts. -ESRCH if there is no such process.
 */
int getname_bind(struct getname *g, pid_t pid);

/* The role of a bound process, which decides who may run `getname release` on the name. */
#define GETNAME_AS_COMMAND 1 /* nobody may; the name ends with the process, even if `g` lasts */
#define GETNAME_AS_CALLER 2  /* a script that asked for the name; it and its children may */
#define GETNAME_AS_OTHER 3   /* any other process; any process of the same user may */
#define GETNAME_AS_JOB 4     /* nobody may; the name lasts while either the process or `g` does */

/*
 * getname_bind() with a role. getname_bind() itself uses GETNAME_AS_CALLER. Names are bound only
 * once, except that those of a job may pass to a command.
 */
int getname_bind_as(struct getname *g, pid_t pid, int role);

/*
 * Another PID namespace cannot see a bound process, and so keeps its names for ever. But anybody
 * can test a lock. This returns a close-on-exec descriptor that has a lock for the names that `g`
 * holds. If they are then bound with GETNAME_WITH_JOB_LOCK added to the role, whoever cannot see
 * the process takes it for dead once that lock is gone. So keep the descriptor open, in more than
 * one process, for as long as the bound process lives.
 */
int getname_open_job_lock(struct getname *g);

#define GETNAME_WITH_JOB_LOCK 0x100

/*
 * Leaves one descriptor of `g` open across exec. While it is open, no new pool of the same
 * name gives out names, even if this pool's file is deleted.
 */
int getname_keep_guard(struct getname *g);

/*
 * Gives back a name that is bound to `pid` and whose handle is gone. -ENOENT if
 * the name is not held, -EBUSY if a handle holds it, -ESRCH if another process does.
 */
int getname_unbind(const char *pool, unsigned flags, int name, pid_t pid);

/* Sets the text that listings show, up to 127 bytes. It starts as the program's name. */
int getname_set_label(struct getname *g, const char *label);

/* Explains an error from this library. */
const char *getname_strerror(int error);

/* Gives the names of a scope's pools in one block to free(), ending in NULL. Returns how many. */
int getname_list_pools(char ***out, unsigned flags);
/* Deletes a pool, even a damaged one. -EBUSY if it is in use. */
int getname_remove(const char *pool, unsigned flags);

/* A copy of a pool's living holders in order of name, and then its waiters in queue order. */
struct getname_list;
struct getname_entry;

/* Only reads the pool, and delays no other process. */
int getname_list_open(struct getname_list **out, const char *pool, unsigned flags);
/*
 * Lists who is in the way of the last request of `g`: the holders of what it could use, and the
 * earlier waiters that have reserved any of that. If there are neither, all earlier waiters.
 */
int getname_list_blockers(struct getname_list **out, const struct getname *g);
/* Returns NULL after the last entry. Entries last until the list is closed. */
const struct getname_entry *getname_list_next(struct getname_list *list);
void getname_list_close(struct getname_list *list);

#define GETNAME_OWN_USER ((uid_t)-1)

/*
 * Ends a user's waits in a pool with -ECANCELED, and returns how many. Unless `pattern` is NULL,
 * their labels must match it, as for fnmatch(). Only root may give another user than
 * GETNAME_OWN_USER; otherwise -EPERM. A caller that has been served is never touched. Unless
 * `left` is NULL, it lists the matching waiters that keep waiting: those of releases before 1.3.
 */
int getname_cancel_waiters(struct getname_list **left, const char *pool, unsigned flags,
                           const char *pattern, uid_t user);

/*
 * The next four calls describe the pool of a list from getname_list_open(). The pool's first name
 * is 0, except in a cluster pool, where it is the first of this host's block.
 */
int getname_list_first_name(const struct getname_list *list);
/* How many names the pool gives at most, or 0 if only its capacity limits them. */
int getname_list_ceiling(const struct getname_list *list);
/* The pool's own values, as a list for getname_request_set_values(); NULL if it has none. */
const char *getname_list_values(const struct getname_list *list);
/* The sum of the parts of an item that are held, or that callers are taking or checking. */
int getname_list_parts(const struct getname_list *list, const char *item);

/* The name held, or -1 for a waiter. */
int getname_entry_name(const struct getname_entry *entry);
/* 0 if the process has no known PID in the caller's namespace. */
pid_t getname_entry_pid(const struct getname_entry *entry);
uid_t getname_entry_uid(const struct getname_entry *entry);
/* When the handle was opened, last waited or had a request served, in milliseconds since 1970. */
uint64_t getname_entry_since(const struct getname_entry *entry);
/* Another process chose these bytes, so escape them before you show them. */
const char *getname_entry_label(const struct getname_entry *entry);
/* A holder's value, or what a waiter waits for, as in getname_wanted(). Escape it too. */
const char *getname_entry_value(const struct getname_entry *entry);
/* How many names a waiter waits for; 1 for a holder, which has an entry for each name. */
int getname_entry_count(const struct getname_entry *entry);
/* A waiter's priority; GETNAME_PRIORITY_NORMAL for a holder. */
int getname_entry_priority(const struct getname_entry *entry);
/* A holder's part of its value: GETNAME_WHOLE / N for a share of N. 0 for a waiter. */
int getname_entry_part(const struct getname_entry *entry);
/* 1 if the holder took a value, and 0 if it took only a name, as getname_acquire() does. */
int getname_entry_has_value(const struct getname_entry *entry);
/* The role of a holder's bound process, or 0. GETNAME_AS_JOB is given as GETNAME_AS_COMMAND. */
int getname_entry_role(const struct getname_entry *entry);
/* 1 if the holder took its name with this key, 0 if with another, and -ENOENT if with none. */
int getname_entry_has_key(const struct getname_entry *entry, const char *key);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#endif
