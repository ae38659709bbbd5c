getname_bind(3)

# NAME

getname_bind, getname_unbind - leave a name to a process

# SYNOPSIS

```
#include <getname.h>

int getname_bind(struct getname *g, pid_t pid);
int getname_unbind(const char *pool, unsigned flags, int name, pid_t pid);
```

# DESCRIPTION

*getname_bind*() binds the name that _g_ holds to a process. The name then stays
held for as long as either the handle or that process lasts, so
*getname_close*(3) no longer releases it. Bind to *getpid*(2) to keep a name
across exec, or to a child before the parent exits.

*getname_unbind*() gives back a name that is bound to _pid_, once its handle is
gone. _flags_ is 0 or *GETNAME_SYSTEM*.

A bound process can be judged from its own PID namespace and from the initial
one. From any other it counts as alive.

# RETURN VALUE

0, or an error.

*-ESRCH*
	There is no such process, or the name is bound to another.

*-ENOENT*
	The name is not held.

*-EALREADY*
	The name is bound already.

*-EBUSY*
	An open handle still holds the name.

# SEE ALSO

*libgetname*(3)
