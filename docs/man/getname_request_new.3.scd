getname_request_new(3)

# NAME

getname_request_new, getname_request_free, getname_request_set_max, getname_request_set_count, getname_request_set_scale, getname_request_set_values, getname_request_add_value, getname_request_set_key, getname_request_set_port - say which names are wanted

# SYNOPSIS

```
#include <getname.h>

int getname_request_new(struct getname_request **out);
void getname_request_free(struct getname_request *r);

int getname_request_set_max(struct getname_request *r, int max);
int getname_request_set_count(struct getname_request *r, int count);
int getname_request_set_scale(struct getname_request *r,
                              int64_t base, int64_t stride);
int getname_request_set_values(struct getname_request *r, const char *list);
int getname_request_add_value(struct getname_request *r, const char *item);
int getname_request_set_key(struct getname_request *r, const char *key);
int getname_request_set_port(struct getname_request *r, int port);
```

# DESCRIPTION

A request is so many names, out of a set, preferring some. *getname_take*(3)
serves it, in any pool and any number of times. Each name comes with a *value*,
and no two live holders in a pool have the same one, whatever they asked for. A
new request is for any one name, whose value is the name in decimal, or for any
one of the pool's configured values. *getname_request_free*() takes NULL.

_max_
	Only names below this, and only that many items of a list. 0 is no cap.

_count_
	That many names, all or none. *GETNAME_ALL* is the whole set, and needs a
	cap or a list.

_base_, _stride_
	The value is _base_ + _stride_ x name. A name is passed over while another
	scale or a list has its value. They do not go with a list.

_list_, _item_
	The values are items. In a _list_, commas and newlines part them, space
	around them is dropped, and *0..3* is four; it replaces any earlier items.
	An _item_ is added exactly as it stands. One that is repeated can be held
	that many times. In a pool with configured values, a list picks among them.

_key_
	Prefer the name or item that this text hashes to, and else the next free
	one. The hash never changes, and two keys can prefer one name. It needs a
	cap or a list. NULL is no key.

_port_
	If not 0, a value is a TCP port. A name is passed over while anything
	listens on one of its _stride_ ports, and none is above 65535.

Item _i_ of a list has name _i_, unless a holder of another value sits there. A
holder with no list and no scale counts as holding the item at its name.

# RETURN VALUE

0, or *-EINVAL* for a number out of range or an empty item, or *-ENOMEM*. Parts
that do not go together show in *getname_take*(3).

# SEE ALSO

*getname_take*(3), *libgetname*(3)
