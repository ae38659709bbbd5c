getname_request_new(3)

# NAME

getname_request_new, getname_request_free, getname_request_set_max, getname_request_set_count, getname_request_set_scale, getname_request_set_values, getname_request_add_value, getname_request_set_first_name, getname_request_set_key, getname_request_set_port, getname_choose_port_pool, getname_request_set_share, getname_request_set_part, getname_request_add_part, getname_request_set_priority, getname_request_set_check, getname_explain_values - say which names are wanted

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
int getname_request_set_first_name(struct getname_request *r, int name);
int getname_request_set_key(struct getname_request *r, const char *key);
int getname_request_set_port(struct getname_request *r, int port);
int getname_request_set_share(struct getname_request *r, int share);
int getname_request_set_part(struct getname_request *r, int part);
int getname_request_add_part(struct getname_request *r,
                             const char *item, int part);
int getname_request_set_priority(struct getname_request *r, int priority);
int getname_request_set_check(struct getname_request *r, const char *identity);

int getname_choose_port_pool(const char **pool, unsigned *flags);
int getname_explain_values(const char *list, char *message, size_t size);
```

# DESCRIPTION

A request is so many names, out of a set, preferring some. *getname_take*(3)
serves it, in any pool and any number of times. Each name comes with a *value*,
and no two live holders in a pool have the same value, whatever they asked for,
unless both accept that. A
new request is for any one name, whose value is the name in decimal, or for any
one of the pool's configured values. *getname_request_free*() takes NULL.

_max_
	Only names below this, and only that many items of a list. 0 is no max.

_count_
	That many names, all or none. *GETNAME_ALL* is the whole set, and needs a
	_max_ or a list. It is refused if the set is larger than the pool's capacity.

_base_, _stride_
	The value is _base_ + _stride_ x name. A name is passed over while another
	base or a list has its value. They do not go with a list.

_list_, _item_
	The values are items. In a _list_, commas and newlines separate them, space
	around them is dropped, and *0..3*, *cuda:0..3* and *0..6..2* are four each,
	as *getname*(1) describes. A _list_ replaces any earlier items.
	An _item_ is added exactly as it stands. A list that repeats an item accepts
	that many holders on it, and gives its items in the order written. In a pool with configured values, a list picks among them.

_key_
	Prefer the name or item that this text hashes to, and else the next free
	one. The hash never changes, and two keys can prefer one name. It needs a
	_max_ or a list. NULL is no key.

_port_
	If not 0, a value is a TCP port. A name is passed over while anything
	listens on one of its _stride_ ports, and none is above 65535. In the pool *tcp*, a
	request with no _base_ or list gets the ports 26000 to 29999, and must have no _stride_.

_share_
	Accept up to this many holders on an item, the caller included; at most
	65535. The item with the fewest holders is taken first, and a _count_ gives
	different items. An item never has more holders than the strictest of them
	accepts. It needs a list, or a pool with values. With 0, the default, the
	caller accepts as many holders as its list repeats the item.

_part_
	Take this many millionths of an item, from 1 to *GETNAME_WHOLE*. It replaces any
	_share_, and a later _share_ replaces it. The parts of an item's holders never add up
	to more than the whole, where a holder with a _share_ of N counts as 1/N. The fullest
	item on which the part fits is taken first. *getname_request_add_part*() adds an item
	with a part of its own, as for items of different sizes. The other items of that list
	get the request's _part_, 1/N for its _share_, or else the whole.

_priority_
	*GETNAME_PRIORITY_LOW*, *GETNAME_PRIORITY_NORMAL* (the default) or
	*GETNAME_PRIORITY_HIGH*. The caller goes before all waiters of a lower priority,
	whether it waits or only tries.

_identity_
	The caller will check each value before it keeps it; see
	*getname_confirm*(3). Callers that give the same text must get the same
	answers, for only the first waiter among them checks a refused value again.
	NULL is no check.

Item _i_ of a list has name _name_ + _i_, unless a holder of another value sits there. _name_ is
0 unless *getname_request_set_first_name*() has set it, and does not apply to a pool's own values. A
holder with no list and no base counts as holding the item at its name.

*getname_choose_port_pool*() is for a request for ports whose user has named no pool, base or list.
Given the arguments for *getname_open*(3) that would otherwise be used, it changes them as a bare
*--port* does for *getname*(1), and returns 1. It returns 0 if that pool has values of its own.

*getname_explain_values*() examines a _list_ that a person wrote. If the list
would be refused, as *[0,1]* is, or deserves a warning, as *0-3* does for being
one item, _message_ gets the cause and a spelling that works. Otherwise it is
left empty. It quotes the list unescaped, and fits in *GETNAME_MESSAGE_SIZE* bytes.

# RETURN VALUE

0, or *-EINVAL* for a number out of range or a list that is refused, or *-ENOMEM*.
*getname_explain_values*() returns 1 for a list that deserves a warning. Settings
that do not go together show in *getname_take*(3).

# SEE ALSO

*getname_take*(3), *libgetname*(3)
