libgetname(3)

# NAME

libgetname - small unique integers for unrelated processes

# SYNOPSIS

```
#include <getname.h>

cc program.c $(pkg-config --cflags --libs libgetname)
```

# DESCRIPTION

A handle is one participant in a pool, and holds at most one name. Two live
holders never share a name, and a dead holder's name comes back. The library
needs libc alone. It never prints, exits, forks or handles signals.

[[ *getname_open*(3)
:< join and leave a pool
|  *getname_acquire*(3)
:  take a name, wait for one, give it back
|  *getname_bind*(3)
:  leave a name to a process
|  *getname_set_label*(3)
:  say who holds it
|  *getname_list_open*(3)
:  see who holds what
|  *getname_strerror*(3)
:  explain an error

# THREADS

Calls on different handles or lists may overlap freely. Calls on the same one
must not, so threads open a handle each. A handle may pass between threads, and
its name outlives the thread that took it.

# FORK AND EXEC

A name stays with the process that took it. In a forked child an inherited
handle can only be closed, which leaves the parent's name held. Exit and exec
both give the name up, unless it is bound.

A child that one thread forks while another is inside *getname_open*() may
share that handle's lease until it execs or exits. That can delay the name's
return, but never shares the name.

# ERRORS

Errors are negative errno values. Beside those on each function's page:

*-EINVAL*
	A bad argument, pool name or *GETNAME_SCOPE*.

*-EBADF*
	The handle was inherited through fork.

*-ENOSPC*, *-EFBIG*
	The pool must grow, and _/dev/shm_ is full or RLIMIT_FSIZE is in the way.

*-EUCLEAN*
	The segment is damaged. If it is truncated under an open handle, acquire
	and release raise SIGBUS instead.

# SEE ALSO

*getname*(1), *getnamed*(8)
