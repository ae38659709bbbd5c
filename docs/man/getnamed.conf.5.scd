getnamed.conf(5)

# NAME

getnamed.conf - the pools that getnamed creates

# SYNOPSIS

_@sysconfdir@/getname/getnamed.conf_, with *--system*++
_$XDG_CONFIG_HOME/getname/getnamed.conf_, or the same in _~/.config_

# DESCRIPTION

An INI file with a section for each pool. It need not exist. A section may be
empty. Keys may be in any letter case, but pool names are case-sensitive. A
value is on one line, of any length, and may be quoted as a whole. A *;* or *#*
outside quotes starts a comment; after a list, a name or a path, put a space
before it. The file may be UTF-8, UTF-16 or UTF-32, with any kind of line end.

An unknown key, a repeated key or section, or a bad value is an error, which
gives the line and the cause.

With no section at all, *getnamed* creates *default*, and in the system scope
also *nvidia* and *tcp*, the pools of *getname --gpu* and *--port*. Once there is a section, it
creates only the pools that have one. Keep *[nvidia]* and *[tcp]* wherever several users share
a machine: without them each user has separate pools, and two can get the same GPU or port.

# KEYS

*max* = _n_
	A ceiling for every client: only names below _n_ are given. Lowering it
	takes no name from its holder. By default there is none.

*values* = _item_,_item_,...
	What the pool gives, such as GPUs. Callers then need no list; their
	*--values* picks among these, and any other item is an error. See LISTS in
	*getname*(1) for ranges. An item that is repeated can be held that many
	times. The list may take 6523 bytes, with any range that has a prefix or a
	step written out. With *max*, only the first so many are
	given. A caller that takes a bare name gets an index into the list.

	A reload takes no item from its holder, and the holder of a withdrawn repeat
	does not count against those that remain.

*group* = _name_ or _number_
	The segment's group. Unless the daemon has CAP_CHOWN, as it does under the
	system unit, it must be a member. See *getnamed*(8) on *RemoveIPC=*.

*mode* = _octal_
	The segment's permissions. Taking a name needs read and write, and listing
	needs read. The default is 0660 with a *group*; without one it is 0666 in
	the system scope and 0600 elsewhere. Whoever may write a pool can spoil it.

*order* = *arrival* or *users*
	The order in which waiters of one priority are served. With *users*, the users take
	turns; see THE QUEUE in *getname*(1). The default is *arrival*. The system's *nvidia*
	has *users* if it has no section, and in the shipped file.

*capacity* = _n_
	How many handles, holders and waiters the pool admits at once. The default
	is 16384. The most is 65536, or 16384 with the *grid* wiring. Unused
	capacity costs no memory. Further callers wait for room.

*wiring* = *tight*, *paper* or *grid*
	The shape of the splitter network. The default, *tight*, is the smallest.

A reload applies *max*, *values*, *group* and *mode* at once, and *order* to those who
join the queue from then on. A value that is
withdrawn stays with its holder, and is not given again. *capacity* and *wiring*
are fixed when a pool is created: to change them, reload, and then run
*getname remove* while the pool is idle. A local pool whose section is deleted
loses its ceiling, values and order, and keeps the rest.

# CLUSTER KEYS

These give a pool one numbering over many hosts; see *getname-cluster*(8). They
are for the system scope only, and do not go with *values*. *etcd*, *names* and
*max* are needed.

*etcd* = _url_,_url_,...
	The endpoints, each starting with *https://* or *http://*.

*names* = _n_
	How many names there are over all hosts, up to 2147483647.

*max* = _n_
	The size of each host's block. All hosts must agree on *names* and *max*. A
	host that has joined keeps its block until it leaves.

*host* = _name_
	What this host is called in the cluster. The default is its host name. A
	claim is good only under the name with which it was made, so set this where
	the host name may change, and leave it out of an image that will be copied.

*host-file* = _path_
	Take the host's name from this file, such as an instance ID, in place of
	*host*. The file has one line. The account *getname* must be able to read it.

*ca* = _path_
	The certificates that vouch for the servers, in place of the system's.

*cert* = _path_, *key* = _path_
	A client certificate and its key.

*user* = _name_, *password-file* = _path_
	An etcd user, and the file that holds its password.

Paths are absolute. Only *getname-cluster* opens the certificates, the key and
the password.

Before deleting the cluster keys, run *getname-cluster --system leave*. Until
the host has left, the pool does not become a local one, which would give 0 on
every host; see *getnamed*(8).

# EXAMPLE

```
[default]

[nvidia]
order = users

[gpu]
values = 0,1,2,3
group = render

[builds]
max = 8

[ids]
etcd = https://a.example:2379,https://b.example:2379
names = 1024
max = 32
```

# SEE ALSO

*getnamed*(8), *getname*(1), *getname-cluster*(8)
