libgetname(3)

# NAME

libgetname - small unique integers for unrelated processes

# SYNOPSIS

```
#include <getname.h>

cc program.c $(pkg-config --cflags --libs libgetname)
```

With CMake:

```
find_package(getname 1.3 REQUIRED)
target_link_libraries(program PRIVATE getname::getname)
```

*GETNAME_VERSION_MAJOR*, *GETNAME_VERSION_MINOR* and *GETNAME_VERSION_PATCH* are the release of the
header, for use in *#if*. Releases before 1.3 do not define them.

# DESCRIPTION

A handle is one open use of a pool, and holds one name or the names of one
request. Two live holders never share a name, nor a value unless both have agreed
to. A dead holder's name comes back. The library
needs libc alone. It never prints, exits, forks or handles signals.

[[ *getname_open*(3)
:< join and leave a pool
|  *getname_acquire*(3)
:  take a name, wait for one, give it back
|  *getname_request_new*(3)
:  ask for items, several names, a share, a key, a port or a priority
|  *getname_take*(3)
:  serve a request; wait in an event loop; check values; cancel
|  *getname_cancel_waiters*(3)
:  end the waits of other processes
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
must not, so threads open a handle each; only *getname_cancel*(3) may come at any
time. Threads may share a request that nobody is changing. A handle may pass between threads, and
its name outlives the thread that took it.

The library runs a thread of its own while the caller checks values; see *getname_take*(3). It runs
another for a handle that has been first in a queue for about 100 ms, if no daemon serves the pool.
That thread watches up to 64 of the holders' processes, so that a death ends the wait at once. It needs a close-on-exec
descriptor for each and one more, which the program must leave open; it takes none from the upper half
of RLIMIT_NOFILE. It runs on between calls of *getname_wait*(), and has ended when the wait has. If it
cannot be started, the wait finds a dead holder within about 100 ms.

These threads block all signals. A forked child has neither thread, but keeps those descriptors until it
calls exec. They hold nothing.

# SIGNALS

A wait returns *-EINTR* whenever a signal handler has run in its thread, *even one that was installed
with SA_RESTART*. So call again in a loop. A call within a second gets the same place in the queue, and
*getname_wait*(3) never leaves it. This matters in a program that has no handler of its own, too: Go's
runtime sends signals to its threads, so a call through cgo needs the loop.

# FORK AND EXEC

A name stays with the process that took it. In a forked child an inherited
handle can only be closed, which leaves the parent's name held. Exit and exec
both give the name up, unless it is bound.

A child that one thread forks while another is inside *getname_open*(), or
beginning a request for several names, or waiting for room, may share that handle's
lock until it execs or exits. That can delay the name's return, but never shares the name.

# ERRORS

Errors are negative errno values. Beside those on each function's page:

*-EINVAL*
	A bad argument, pool name or *GETNAME_SCOPE*.

*-ENOTDIR*
	*GETNAME_DIR* is not the absolute path of a directory on a tmpfs. *getname_strerror*(3) says
	what is wrong with it.

*-EBADF*
	The handle was inherited through fork.

*-ENOSPC*, *-EFBIG*
	The pool must grow, and its directory is full, or a quota or RLIMIT_FSIZE is in the way.

*-EUCLEAN*
	The segment is damaged. If it is truncated under an open handle, acquire
	and release raise SIGBUS instead.

# SEE ALSO

*getname*(1), *getnamed*(8)
