getname_cancel_waiters(3)

# NAME

getname_cancel_waiters - end a user's waits in a pool

# SYNOPSIS

```
#include <getname.h>

int getname_cancel_waiters(struct getname_list **left, const char *pool,
                           unsigned flags, const char *pattern, uid_t user);
```

# DESCRIPTION

Ends the waits of _user_, in any process. Each fails with *-ECANCELED*, and keeps no
name, even one that has come free at that instant. A caller that is in a check learns of it
at the call after *getname_confirm*(3). A caller that has been served is never touched, and
one that waits for room outside the queue is not seen.

_user_ is *GETNAME_OWN_USER* for the calling user. Only root may give another, and not from
inside a user namespace. Users are compared by their IDs outside such a namespace.

Unless _pattern_ is NULL, only the waits whose label matches it are ended; see *fnmatch*(3).
_pool_ and _flags_ are as for *getname_list_open*(3).

A waiter that runs a release before 1.3 cannot be ended. Unless _left_ is NULL, it gets
a list of those that match, for *getname_list_next*(3) and *getname_list_close*(3).

# RETURN VALUE

The number of waits ended, or an error as from *getname_open*(3), or:

*-EPERM*
	_user_ is another user, and the caller is not root.

*-EUSERS*
	The caller's ID outside its user namespace cannot be told, as in a namespace within a
	rootless container.

# SEE ALSO

*getname_take*(3), *libgetname*(3)
