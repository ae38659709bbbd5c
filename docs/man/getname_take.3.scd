getname_take(3)

# NAME

getname_take, getname_wait, getname_pause, getname_change_request, getname_cancel, getname_confirm, getname_refuse, getname_postpone, getname_add_enclosing, getname_enclosing_count, getname_set_owner, getname_count, getname_name, getname_value, getname_has_items, getname_other_holders, getname_wanted, getname_explain, getname_position, getname_user_ahead, getname_busy_port, getname_refused - serve a request

# SYNOPSIS

```
#include <getname.h>

int getname_take(struct getname *g, const struct getname_request *r,
                 int64_t timeout_ms);
int getname_wait(struct getname *g, const struct getname_request *r,
                 int64_t timeout_ms);
int getname_pause(const struct getname *g);
int getname_change_request(struct getname *g,
                           const struct getname_request *r);
int getname_cancel(struct getname *g);
int getname_confirm(struct getname *g);
int getname_refuse(struct getname *g, int index);
int getname_postpone(struct getname *g, int index);
int getname_add_enclosing(struct getname *g, int name);
int getname_enclosing_count(const struct getname *g);
int getname_set_owner(struct getname *g, pid_t pid);

int getname_count(const struct getname *g);
int getname_name(const struct getname *g, int index);
const char *getname_value(const struct getname *g, int index);
int getname_has_items(const struct getname *g);
int getname_other_holders(const struct getname *g, int index);

const char *getname_wanted(const struct getname *g);
const char *getname_explain(const struct getname *g);
int getname_position(const struct getname *g);
int getname_user_ahead(const struct getname *g, uid_t *uid);
int getname_busy_port(const struct getname *g);
const char *getname_refused(struct getname *g, int index);
```

# DESCRIPTION

*getname_take*() takes all the names of a request, or none. It waits its turn
for up to _timeout_ms_: 0 only tries, and -1 waits for ever. While it waits it
holds nothing, but what comes free is reserved for it against later callers.
*getname_release*(3) gives all the names back. Each counts toward the pool's
capacity, from the start of the wait. *-EINTR* leaves the queue and gives up what
was reserved, so a program with frequent signals should wait for several names with
*getname_wait*().

*getname_wait*() is the same for an event loop, or for a wait in instalments:
when the time is up or a signal comes, the handle stays in the queue. With a
timeout of 0 it never sleeps, so a timer can drive it. A handle that has been
woken and does not come within a second is passed over until it does. Later
calls go on with the first one's request. *getname_take*() may be the last of
them, and *getname_release*(3) leaves the queue. *getname_change_request*() makes
the later calls go on with _r_ instead, at the same place in the queue, and gives back any
names that are being checked. It returns *-EINVAL* if _r_ has another priority, and
*-EALREADY* if the handle has been served.

A pool at its capacity has no room even in its queue. A request then waits outside the
pool, and tries for room twenty times a second, in no order. After *-EINPROGRESS*,
*getname_pause*() is the number of milliseconds until the next such try is due, or 0 if
the handle is in the queue. With *GETNAME_NO_PAUSE*, the caller must sleep for that
long and call again, even after *getname_take*().

*getname_cancel*() ends a wait, also one of *getname_acquire_below*(3). If none
is in progress, or it is served first, the next call that could wait fails
instead. It is safe from another thread and from a signal handler, for as long
as the handle is open. Another process can end a wait with *getname_cancel_waiters*(3).

A name is _enclosing_ if its holder is itself waiting for the caller, as a job waits for
a command that it runs. The caller may go before a waiter that needs such a name, which
would otherwise be a deadlock. When a request has to wait, the library counts as
enclosing the names that are bound to the caller or held by its ancestors. The caller's
own handles do not count. *getname_add_enclosing*() adds a name, for the request that
the handle is waiting with, or else for its next; *getname_acquire_below*(3) is a request
too. *getname_enclosing_count*() is how many a waiting request has.

*getname_set_owner*() says that the handle takes names for the process _pid_, or with 0
for none. The names of that process and of its ancestors are then enclosing too. If it
exits, a wait ends within two seconds, and *getname_bind*(3) refuses its PID. All three
calls then return *-ESRCH*.

If the pool's settings change during a wait, the request loses the items that
the pool has withdrawn, and fails only if too few are left.

*getname_count*() is how many names the handle holds. *getname_name*() and
*getname_value*() give each, from _index_ 0, in the order of the list or
ascending. A value lasts until the release, and is NULL for a bare name
in a pool without values. *getname_has_items*() is 1 if the values are items, and 0 if they
are numbers. *getname_other_holders*() is how many other holders share a value.

The rest describe the last request, for messages. *getname_wanted*() is what it
was for, as in "a name below 4" or "2 of 0,1,2,3". *getname_explain*() is why it
failed or still waits. *getname_position*() is its place in the queue, from 1,
or 0. *getname_user_ahead*() stores in _\*uid_ the first other user who has a waiter before
it, and returns how many that user has there, or 0. *getname_busy_port*() is a port that it passed over, or 0.
*getname_refused*() gives each value that it leaves out because of its check, from
_index_ 0, and then NULL. That text lasts until the next call on the handle.

# CHECKS

If the request has a check (*getname_request_set_check*(3)), *getname_take*() and
*getname_wait*() return a number of names that are held only to be checked. They
may be fewer than the count. The caller tests each value, calls
*getname_refuse*() for each that fails, and then calls *getname_confirm*():

```
while ((n = getname_take(g, request, time_left())) > 0) {
    for (int i = 0; i < n; i++) {
        if (!usable(getname_value(g, i)))
            getname_refuse(g, i);
    }
    if ((n = getname_confirm(g)) != -EINPROGRESS)
        break;
}
```

*getname_confirm*() returns the count if the request is served. Otherwise it gives
the names back, and returns *-EINPROGRESS*. The handle keeps its place, and the next
call goes on with the same request. A refused value is left to other callers. Once
the handle has tried every other value, it gets the refused value to check again
after a second, by the rules under CHECKS in *getname*(1). With a timeout of 0, the loop tries each free value once.

*getname_postpone*() refuses a shared value that would pass if its other holders left.
While the handle waits, no later caller may join them.

A process that is stopped during a check may lose the names to a waiter. After a stop
of three seconds or more, its answers are too old. In both cases *getname_confirm*()
returns *-EINPROGRESS* too, and the values are checked again. To tell a stop from a slow
check, the library runs a thread, with all signals blocked, until the check is over. If
no thread can be started, a stop goes unnoticed.

# RETURN VALUE

*getname_take*() and *getname_wait*() return the number of names, or an error of
*getname_acquire*(3), or:

*-EINPROGRESS*
	From *getname_wait*(): the time is up, and the handle still waits.

*-EINVAL*
	Settings of the request do not go together, or a port is no port.

*-ERANGE*, *-EOVERFLOW*
	It is for more than the pool can ever give, or a value would pass 64 bits.
	Also *-ERANGE* after 100 refusals, if the request has no max or list.

*-ENXIO*
	An item is not among the pool's configured values, or a reload has withdrawn
	all that the request was waiting for.

*-EOPNOTSUPP*
	It has a list, and the pool is a cluster pool.

*-ENOSPC*, *-EFBIG*
	It has to wait, and _/dev/shm_ or RLIMIT_FSIZE leaves no room to write the request
	into the pool.

*-EADDRNOTAVAIL*
	A port cannot be tested without privileges.

*getname_confirm*() and *getname_refuse*() return *-ENOENT* if no check is in
progress. *getname_add_enclosing*() returns it if the name is not held, and *-EALREADY*
if the handle holds names.

# EXAMPLE

```
struct getname_request *two;

if (getname_request_new(&two) == 0 &&
    getname_request_set_values(two, "0..3") == 0 &&
    getname_request_set_count(two, 2) == 0) {
    if (getname_take(g, two, -1) == 2)
        train(getname_value(g, 0), getname_value(g, 1));
    else
        fprintf(stderr, "%s\\n", getname_explain(g));
}
getname_request_free(two);
```

# SEE ALSO

*getname_request_new*(3), *getname_list_blockers*(3), *libgetname*(3)
