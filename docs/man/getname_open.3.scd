getname_open(3)

# NAME

getname_open, getname_close - join and leave a pool

# SYNOPSIS

```
#include <getname.h>

int getname_open(struct getname **out, const char *pool, unsigned flags);
void getname_close(struct getname *g);
```

# DESCRIPTION

*getname_open*() joins _pool_, or the pool *default* if that is NULL. The scope
is *GETNAME_SCOPE*, or else the effective user's own. A missing pool is created
with mode 0600. _flags_ is 0, or any of:

*GETNAME_SYSTEM*
	Use the system scope, whose pools only *getnamed*(8) creates.

*GETNAME_WALK*
	Make *getname_acquire*(3) follow the paper's route, with no search for the
	lowest free name.

*GETNAME_WIRING_PAPER*, *GETNAME_WIRING_GRID*
	The shape of the network, if this call creates the pool.

A handle keeps two close-on-exec descriptors, which must be left open. Opening
costs thousands of times what acquiring does, so keep a handle that is used often.

*getname_close*() releases the name, unless it is bound, and frees the handle.
It takes NULL.

# RETURN VALUE

0, with the handle in _\*out_; or an error, with NULL there.

*-EAGAIN*
	The pool has as many participants as its capacity admits.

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
	The file system on _/dev/shm_ would not keep the lease, as an overlay does not.

*-ENOTUNIQ*
	The same user created this pool in two user namespaces at once. Remove one.

*-EBUSY*
	The pool is being removed.

# SEE ALSO

*libgetname*(3)
