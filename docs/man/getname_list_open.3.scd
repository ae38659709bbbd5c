getname_list_open(3)

# NAME

getname_list_open, getname_list_blockers, getname_list_next, getname_list_close, getname_list_first_name, getname_list_ceiling, getname_list_values, getname_list_parts, getname_list_pools, getname_entry_name, getname_entry_pid, getname_entry_uid, getname_entry_since, getname_entry_label, getname_entry_value, getname_entry_count, getname_entry_priority, getname_entry_part, getname_entry_has_value, getname_entry_role, getname_entry_has_key - see who holds what

# SYNOPSIS

```
#include <getname.h>

int getname_list_open(struct getname_list **out, const char *pool,
                      unsigned flags);
int getname_list_blockers(struct getname_list **out,
                          const struct getname *g);
const struct getname_entry *getname_list_next(struct getname_list *list);
void getname_list_close(struct getname_list *list);

int getname_list_first_name(const struct getname_list *list);
int getname_list_ceiling(const struct getname_list *list);
const char *getname_list_values(const struct getname_list *list);
int getname_list_parts(const struct getname_list *list, const char *item);
int getname_list_pools(char ***out, unsigned flags);

int getname_entry_name(const struct getname_entry *entry);
pid_t getname_entry_pid(const struct getname_entry *entry);
uid_t getname_entry_uid(const struct getname_entry *entry);
uint64_t getname_entry_since(const struct getname_entry *entry);
const char *getname_entry_label(const struct getname_entry *entry);
const char *getname_entry_value(const struct getname_entry *entry);
int getname_entry_count(const struct getname_entry *entry);
int getname_entry_priority(const struct getname_entry *entry);
int getname_entry_part(const struct getname_entry *entry);
int getname_entry_has_value(const struct getname_entry *entry);
int getname_entry_role(const struct getname_entry *entry);
int getname_entry_has_key(const struct getname_entry *entry,
                          const char *key);
```

# DESCRIPTION

*getname_list_open*() copies a pool's living holders, in order of name, and then
its waiters, in turn. It only reads, and holds nobody up, so a name that changes
hands meanwhile may be missed. A pool that nobody has created yet is empty.
_flags_ is 0, *GETNAME_SYSTEM* or *GETNAME_PERSONAL*.

Such a list also describes its pool. *getname_list_first_name*() is 0, or in a cluster
pool the first name of this host's block. *getname_list_ceiling*() is how many names the
pool gives at most, or 0. *getname_list_values*() is its configured values, or NULL.
*getname_list_parts*() is the sum of the parts of an item that are held, or that callers are
taking or checking. A check that reads it while it holds the item sees every caller that came first.

*getname_list_pools*() stores the names of a scope's pools in _\*out_, sorted and followed
by NULL, and returns their number. One *free*(3) of _\*out_ frees them all.

*getname_list_blockers*() copies only those in the way of the last request of
_g_: the holders of what it could use, and the earlier waiters that have reserved
any of that. If there are neither, it copies all earlier waiters. It is for messages, and
does not check that they still live. It returns *-EAGAIN* while _g_ waits for room.

*getname_list_next*() returns each entry, and then NULL. Entries last until
*getname_list_close*(). Of an entry:

_name_
	The name, or -1 for a waiter.

_pid_
	The bound process, or else the one with the handle. It is 0 if that has no
	known PID in the caller's namespace.

_uid_
	The effective user who opened the handle.

_since_
	When the handle was opened, last began or ended a wait, or last had a
	request served, in milliseconds since 1970. *getname_acquire*(3) reads no
	clock unless it waits or the pool has values.

_value_
	A holder's value, or what a waiter waits for. For a bare name it is the
	pool's configured value at that index, or else the name. Escape it, as
	for _label_.

_count_
	How many names a waiter waits for. A holder has an entry for each name.

_priority_
	A waiter's priority, as for *getname_request_set_priority*(3).

_part_
	A holder's part of its value, as for *getname_request_set_part*(3): *GETNAME_WHOLE* / N
	for a share of N, and the whole if it has the value alone. 0 for a waiter.

_label_
	Another process chose these bytes, so escape them before showing them.

_has_value_
	1 if the holder took a value, and 0 if it took a bare name.

_role_
	The role of a holder's bound process (*getname_bind_as*(3)), or 0 if it has none.
	*GETNAME_AS_JOB* is given as *GETNAME_AS_COMMAND*.

_has_key_
	1 if the holder took its name with _key_, 0 if with another key, and *-ENOENT*
	if with none. Releases before 1.3 record no key.

# RETURN VALUE

The first two return 0, or an error as *getname_open*(3) does.

# SEE ALSO

*libgetname*(3)
