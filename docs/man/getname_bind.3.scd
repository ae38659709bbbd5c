getname_bind(3)

# NAME

getname_bind, getname_bind_as, getname_open_job_lock, getname_keep_guard, getname_unbind - leave names to a process

# SYNOPSIS

```
#include <getname.h>

int getname_bind(struct getname *g, pid_t pid);
int getname_bind_as(struct getname *g, pid_t pid, int role);
int getname_open_job_lock(struct getname *g);
int getname_keep_guard(struct getname *g);
int getname_unbind(const char *pool, unsigned flags, int name, pid_t pid);
```

# DESCRIPTION

*getname_bind*() binds the names that _g_ holds to a process. They then stay
held for as long as either the handle or that process lasts, so
*getname_close*(3) no longer releases them. Bind to *getpid*(2) to keep a name
across exec, or to a child before the parent exits.

*getname_bind_as*() also says who may give the names back with *getname
release*, short of *--force*:

*GETNAME_AS_COMMAND*
	Nobody. The names also end with the process even if the handle lasts, so a
	supervisor that is stopped does not keep them.

*GETNAME_AS_JOB*
	Nobody. The names last for as long as either the handle or the process does. The
	handle may later bind them to another process, with *GETNAME_AS_COMMAND*.

*GETNAME_AS_CALLER*
	The process and its descendants, or one who names it with *--pid*. This is
	what *getname_bind*() does.

*GETNAME_AS_OTHER*
	Those, and any process of the same user.

*getname_keep_guard*() leaves one descriptor, of the pools' directory, open across exec.
While it is open, deleting the pool's segment cannot lead to a second pool that
gives out the same names.

*getname_unbind*() gives back one name that is bound to _pid_, once its handle
is gone. _flags_ is 0, *GETNAME_SYSTEM* or *GETNAME_PERSONAL*.

A bound process can be judged from its own PID namespace and from the initial
one. From any other it counts as alive, unless it has a job lock.

*getname_open_job_lock*() returns a close-on-exec descriptor that has a lock for the
names that _g_ holds. Then add *GETNAME_WITH_JOB_LOCK* to the role in
*getname_bind_as*(). Whoever cannot see the bound process takes it for dead once
every copy of the descriptor is closed, or one is unlocked with *F_OFD_SETLK*. So
keep it open for as long as that process lives, and in more than one process, since
any may be killed. *getname*(1) does this for a command in a PID namespace.

# RETURN VALUE

0, or from *getname_open_job_lock*() a descriptor; or an error.

*-ESRCH*
	There is no such process, or the name is bound to another.

*-ENOENT*
	The name is not held.

*-EINVAL*
	The role has *GETNAME_WITH_JOB_LOCK*, but there is no such lock.

*-EIDRM*
	The pool's file has been deleted, so no lock can be taken on it.

*-EALREADY*
	The names are bound already.

*-EBUSY*
	An open handle still holds the name.

*-ENOMEDIUM*
	There is no _/proc_ and Linux is older than 6.11, so nobody could tell when
	the process ends.

# SEE ALSO

*getname*(1), *libgetname*(3)
