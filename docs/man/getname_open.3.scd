getname_open(3)

# NAME

getname_open, getname_close, getname_close_inherited, getname_remove - join, leave and delete a pool

# SYNOPSIS

```
#include <getname.h>

int getname_open(struct getname **out, const char *pool, unsigned flags);
void getname_close(struct getname *g);
void getname_close_inherited(struct getname *g);
int getname_remove(const char *pool, unsigned flags);
```

# DESCRIPTION

*getname_open*() joins _pool_, or the pool *default* if that is NULL. The scope
is *GETNAME_SCOPE*, or else the effective user's own. The pool's file is in *GETNAME_DIR*, or
else in _/dev/shm_. A setuid program ignores both variables. A missing pool is created
with mode 0600, unless *getnamed*(8) serves the scope and has settings for that
pool: then it gets the configured mode, group and other settings. _flags_ is 0, or any of:

*GETNAME_SYSTEM*
	Use the system scope, whose pools only *getnamed*(8) creates.

*GETNAME_PERSONAL*
	Use the effective user's own scope, whatever *GETNAME_SCOPE* says.

*GETNAME_WALK*
	Make *getname_acquire*(3) follow the paper's route, with no search for the
	lowest free name.

*GETNAME_NO_RETRY*
	Never sleep. Without this flag, a call that meets *-EBUSY* or *-EIDRM*
	tries again for about 100 ms.

*GETNAME_DEFER*
	Never sleep, and succeed even if the pool is at its capacity or is being
	removed. The calls that take names then wait for room, for as long as their
	timeout allows, and do the retries during a removal.

*GETNAME_NO_PAUSE*
	The same, for an event loop. A call that would sleep until it tries for room
	again returns *-EINPROGRESS* instead; see *getname_pause*(3).

*GETNAME_WIRING_PAPER*, *GETNAME_WIRING_GRID*
	The shape of the network, if this call creates the pool.

A handle keeps two close-on-exec descriptors, which must be left open. Opening
costs thousands of times what acquiring does, so keep a handle that is used often.

*getname_close*() releases the name, unless it is bound, and frees the handle.
It takes NULL. If the program has closed one of the handle's descriptors and
another file has got its number, that file is left open.

*getname_close_inherited*() is for a forked child, in place of
*getname_close*(). It closes the descriptors, which would keep the pool from
being removed, and frees no memory. It is async-signal-safe, and safe even if
another thread of the parent was inside a call on the handle at the fork.

*getname_remove*() deletes a pool that nobody uses, even a damaged one, as *getname
remove* does. _flags_ is 0, *GETNAME_SYSTEM* or *GETNAME_PERSONAL*. It returns 0,
*-ENOENT* if there is no such pool, *-EBUSY* if it is in use, or an error below.

# RETURN VALUE

0, with the handle in _\*out_; or an error, with NULL there.

*-EAGAIN*
	The pool has as many participants as its capacity admits, and the call has neither
	*GETNAME_DEFER* nor *GETNAME_NO_PAUSE*.

*-ENOENT*
	There is no such system pool.

*-EACCES*
	The pool's mode and group keep the caller out.

*-EPERM*
	The segment belongs to a user who is not trusted.

*-EPROTO*, *-EPROTONOSUPPORT*
	The file is no segment, or has a newer format.

*-EIDRM*
	The segment was unlinked while in use, and its users are not all gone.

*-EREMCHG*
	It is a cluster pool, and this host has no block of it.

*-ENOLCK*
	The file system on _/dev/shm_ would not keep the handle's lock, as an overlay does not.

*-ENOTUNIQ*
	The same user created this pool in two user namespaces at once. Remove one.

*-EBUSY*
	The pool is being removed.

# SEE ALSO

*libgetname*(3)
