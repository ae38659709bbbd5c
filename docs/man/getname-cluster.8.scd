getname-cluster(8)

# NAME

getname-cluster - share out the names of a getname pool among hosts

# SYNOPSIS

*getname-cluster* [_options_] *join* | *renew*++
*getname-cluster* [_options_] *leave* [*--drain* _time_]++
*getname-cluster* [_options_] *list* [*--json*]++
*getname-cluster* [_options_] *forget* _host_++
*getname-cluster* [_options_] *reap* *--alive* _file_ [*--unseen* _time_] [*--dry-run*]++
*getname-cluster* [_options_] *suspend*

# DESCRIPTION

A cluster pool is a system pool with the key *etcd* in *getnamed.conf*(5). Each
host claims a block of its names from etcd, and records the claim on disk.
*getnamed*(8) then serves that block, with no network. A block never lapses: it
is the host's until the host leaves, or *forget* or *reap* frees it.

A _time_ is a number of seconds, or a time such as *10m*, *1h30m* or *2d*.

Any action can be killed at any moment, and run again.

# ACTIONS

*join*
	Claim the lowest free block, or confirm the one that this host has, and print
	it. If *getnamed* runs, and has been reloaded since the file was changed, the
	pool is usable on return.

	If etcd has forgotten the host, the same block is claimed again. If that has
	gone to another host, or a clone of this one has joined in the meantime, the
	block is lost: the pool gives no more names, until *leave* and *join*. The
	same holds for a claim that was made on another machine, as
	_/etc/machine-id_ or the firmware's product UUID shows. The pool is also shut
	if the claim is damaged or was made under another name, or if *host-file*
	cannot be read.

*renew*
	Like *join*, but silent when all is well. After a *leave* it does nothing,
	except to finish one that was cut short, until *join* has been run. It then
	tries again if that join failed.

*leave*
	Remove the pool, and then free its block. Nothing changes if a name is held,
	a program has the pool open, or etcd does not answer at first. *--drain* waits
	that long for the pool to fall idle.

	A claim that is lost, damaged or another host's is only dropped from the
	disk. But a copy of this host with the same name and IDs frees the
	original's block; see _cluster.md_ on machine images.

*list*
	Show each block, its host, and how long ago that last joined or renewed.

	*--json* prints an object with the array *pools*. Each has *pool*, *names*,
	*max* (both null if no host has joined) and *blocks*. Each block has *block*,
	*first*, *last*, *host*, *seen* (seconds since 1970) and *age* (seconds).

*forget* _host_
	Free the block of a host that is gone for good. If that host still runs, it
	and the next to join give the same names until it next reaches etcd. If it was
	seen within the hour, a warning comes first.

*reap* *--alive* _file_
	Free the block of each host that is not in _file_ and has not been seen for
	the time that *--unseen* gives, by default 15m. Each freed block is printed.
	*--dry-run* prints what would be freed, and frees nothing.

	_file_ has one host name a line, exactly as *list* shows it, and at most
	1 MiB; *-* is standard input. An empty list is refused, and so is a list that
	names none of a pool's hosts. A host that checks in meanwhile keeps its
	block. So does, with a warning, a host that a line may mean: one whose name stands
	there among quotes, commas or other words, in another case, with or without its
	domain, or as a pattern such as *web-[1-3]*.

*suspend*
	Shut this host's cluster pools until the next *join* or *renew* that reaches
	etcd. The host keeps its blocks. This needs neither etcd nor the
	configuration. The timer's next check ends it. The Debian package runs it when
	it is removed, because nothing would check the blocks from then on.

# OPTIONS

*--system*
	The pools that all users share, as every cluster pool is.

*-c*, *--config* _file_
	Read this file in place of _@sysconfdir@/getname/getnamed.conf_.

*-p*, *--pool* _pool_
	Act on this pool alone. The default is every cluster pool; *join*, *renew*
	and *leave* then also fail if this host has a block whose keys were deleted.

*-w*, *--timeout* _time_
	How long etcd may take over a request; the default is 10. An endpoint gets a
	quarter of that before the next is tried. All the requests for one pool take
	at most 30 seconds more, which start again after a drain, and for each block
	that *reap* frees.

*-h*, *--help*, *-V*, *--version*
	Print help, or the version.

# SYSTEMD

*getname-cluster.service*
	Joins at boot, before *getnamed.service*, which starts even if this fails,
	but waits for the network and for the timeout. The Debian package also starts
	it at each upgrade.

*getname-cluster.timer*
	Starts *getname-cluster-renew.service* about every five minutes. Nothing else
	finds a lost block on a running host, so keep it enabled.

*getname-cluster-leave.service*
	Leaves when it is stopped, as at a clean shutdown. Enable it on short-lived
	hosts only: the host then needs etcd at every boot. If etcd runs on this host
	under another name than _etcd.service_, add *After=* for it.

# ENVIRONMENT

*STATE_DIRECTORY*
	Where the claims are, in place of _@localstatedir@/lib/getname_. *getnamed*
	must be given the same. Never share it between hosts.

*CREDENTIALS_DIRECTORY*
	Where the units pass the file _product-uuid_, since only root may read the
	original.

Variables that name a proxy are ignored.

# EXIT STATUS

With several pools, the first failure decides.

|[ 0
:[ success
|  64
:  a mistake on the command line
|  65
:  the claim is lost, damaged or another's, the pool is a local one, or a list of hosts is refused
|  66
:  no such cluster pool is configured (for *suspend*, claimed), or the list of hosts cannot be read
|  68
:  no such host to forget
|  69
:  etcd did not answer in time
|  71, 73, 74
:  a system error, or the state directory cannot be used
|  75
:  no block is left, the pool is in use, or another *getname-cluster* is running
|  76
:  etcd is full, or its answer makes no sense
|  77
:  a certificate, password or permission was refused, by any endpoint if none answered
|  78
:  a bad configuration, or one that differs from the other hosts'

# SEE ALSO

*getname*(1), *getnamed.conf*(5), *getnamed*(8), and _cluster.md_ in the
documentation, which has recipes, and a remedy for each mishap.
