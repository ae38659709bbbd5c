getname_take(3)

# NAME

getname_take, getname_wait, getname_cancel, getname_count, getname_name, getname_value, getname_has_items, getname_wanted, getname_explain, getname_position, getname_busy_port - serve a request

# SYNOPSIS

```
#include <getname.h>

int getname_take(struct getname *g, const struct getname_request *r,
                 int64_t timeout_ms);
int getname_wait(struct getname *g, const struct getname_request *r,
                 int64_t timeout_ms);
int getname_cancel(struct getname *g);

int getname_count(const struct getname *g);
int getname_name(const struct getname *g, int index);
const char *getname_value(const struct getname *g, int index);
int getname_has_items(const struct getname *g);

const char *getname_wanted(const struct getname *g);
const char *getname_explain(const struct getname *g);
int getname_position(const struct getname *g);
int getname_busy_port(const struct getname *g);
```

# DESCRIPTION

*getname_take*() takes all the names of a request, or none. It waits its turn
for up to _timeout_ms_: 0 only tries, and -1 waits for ever. While it waits it
holds nothing, but what comes free is kept for it from those who came later.
*getname_release*(3) gives all the names back. Each counts toward the pool's
capacity, from the start of the wait. *-EINTR* leaves the queue and gives up what
was kept, so a program with frequent signals should wait for several names with
*getname_wait*().

*getname_wait*() is the same for an event loop, or for a wait in instalments:
when the time is up or a signal comes, the handle stays in the queue. With a
timeout of 0 it never sleeps, so a timer can drive it. A handle that has been
called and does not come within a second is passed over until it does. Later
calls go on with the first one's request. *getname_take*() may be the last of
them, and *getname_release*(3) leaves the queue.

*getname_cancel*() ends a wait, also one of *getname_acquire_below*(3). If none
is in progress, or it is served first, the next call that could wait fails
instead. It is safe from another thread and from a signal handler, for as long
as the handle is open.

*getname_count*() is how many names the handle holds. *getname_name*() and
*getname_value*() give each, from _index_ 0, in the order of the list or
ascending. A value lasts until the release, and is NULL for a bare name
in a pool without values. *getname_has_items*() is 1 if the values are items, and 0 if they
are numbers.

The rest describe the last request, for messages. *getname_wanted*() is what it
was for, as in "a name below 4" or "2 of 0,1,2,3". *getname_explain*() is why it
failed or still waits. *getname_position*() is its place in the queue, from 1,
or 0. *getname_busy_port*() is a port that it passed over, or 0.

# RETURN VALUE

*getname_take*() and *getname_wait*() return the number of names, or an error of
*getname_acquire*(3), or:

*-EINPROGRESS*
	From *getname_wait*(): the time is up, and the handle is in the queue.

*-EINVAL*
	Parts of the request do not go together, or a port is no port.

*-ERANGE*, *-EOVERFLOW*
	It is for more than the pool can ever give, or a value would pass 64 bits.

*-ENXIO*
	An item is not among the pool's configured values.

*-EOPNOTSUPP*
	It has a list, and the pool is a cluster pool.

*-EADDRNOTAVAIL*
	A port cannot be tested without privileges.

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
