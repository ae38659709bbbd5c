getname_acquire(3)

# NAME

getname_acquire, getname_acquire_below, getname_release - take a name and give it back

# SYNOPSIS

```
#include <getname.h>

int getname_acquire(struct getname *g);
int getname_acquire_below(struct getname *g, int max, int timeout_ms);
int getname_release(struct getname *g);
```

# DESCRIPTION

*getname_acquire*() takes the lowest free name or, if it collides with another
caller, a higher one. It never waits. In a pool with a ceiling, it tries for a
name below that.

*getname_acquire_below*() takes a name below _max_. If all are held, or due to
earlier waiters, it waits its turn for up to _timeout_ms_: 0 only tries, and -1
waits for ever. It frees the names of dead holders before it gives up.

These names are bare: they publish no value, so where callers map names to
resources in different ways, use *getname_take*(3). Only in a pool with
configured values does a name hold the one at that index. In a cluster pool a name is
of the host's block, and _max_ counts within that.

*getname_release*() gives back all that the handle holds, bound or not, or its
place in the queue.

They take no lock. They make no system call, except to map more of the network,
to release a bound name, to read configured values, or when a capped pool is full or has waiters. So *getname_acquire*() does not
look for dead holders; opening a handle does, and so does the daemon.

# RETURN VALUE

The name, or 0 from *getname_release*(); or an error.

*-EAGAIN*
	The pool is full. With no max: the walk ran off the end of the network.

*-ETIMEDOUT*, *-EINTR*
	The time ran out, or a signal handler ran during the sleep, even one with *SA_RESTART*. Both leave the
	queue, but a call within a second of *-EINTR* gets the same place again.

*-ECANCELED*
	See *getname_cancel*(3).

*-EREMCHG*
	The host has left the cluster pool, or lost its block.

*-EALREADY*
	The handle holds a name already, or is in the queue.

*-ENOENT*
	The handle holds no name to release.

# SEE ALSO

*libgetname*(3)
