getnamed(8)

# NAME

getnamed - create getname pools, and reclaim the names of the dead

# SYNOPSIS

*getnamed* [*--system*] [*--config* _file_] [*--check*]++
*getnamed* *--reload* _pid_

# DESCRIPTION

*getnamed* serves the pools of one scope, in the foreground, and logs to
standard error. No client ever waits for it, and it can be stopped, killed or
upgraded while names are held. It:

- creates the configured pools, and adopts those that clients create. If none is
  configured it creates *default*, and in the system scope also *nvidia* and *tcp*;
- gives each pool its configured ceiling and values, which stay in force without
  the daemon;
- frees a dead holder's name at once, which spares clients the search;
- commits the next link of a pool's network before it is needed;
- keeps a pool that is unlinked while in use from being replaced too early.

It watches each holder through a pidfd. Holders that it cannot watch, because
they are in another PID namespace or descriptors have run out, are checked when
any client closes the pool, and about once a second. Every ten seconds a periodic
sweep checks all of a pool of up to 1,400 holders, or part of a larger one.

A damaged pool is logged and set aside, until it is removed or the daemon is
reloaded.

Outside the system scope, a client creates a pool that is missing. While the
daemon runs, the client takes a configured pool's settings from
_/dev/shm/getname.SCOPE@POOL_, which the daemon keeps. With no daemon, the new
pool has no ceiling or values until a daemon adopts it.

# CLUSTER POOLS

A cluster pool gives names from the block that *getname-cluster*(8) has claimed
for this host. *getnamed* reads the claim from disk, uses no network, and
notices a change with no reload. It notices a new host name within ten seconds.

A pool that may give no names is _shut_: holders keep theirs, waiters and new
callers are refused, and the log has the cause.

[[ *case*
:[ *the pool*
|  not joined, left, suspended, block lost, or claim damaged
:  is shut until the host joins
|  the claim was made under another name, or on another machine
:  is shut
|  the host has claimed another block
:  is shut, and replaced once idle
|  the pool was shut, and the claim for its block is good again
:  is replaced by the next join that finds it idle
|  a local pool gets cluster keys
:  is shut, and replaced once idle
|  the keys are deleted, but the host has not left
:  keeps its block, unchecked; after a reboot or *getname remove* it is shut
|  the keys are deleted, and the host has left
:  is shut; *getname remove* or a reboot makes it local

# OPTIONS

*--system*
	Serve the pools that all users share. Otherwise the scope is *GETNAME_SCOPE*,
	or the user's own.

*-c*, *--config* _file_
	Read this file in place of the usual one; see *getnamed.conf*(5).

*--check*
	Only validate the configuration, and print the pools that it describes.

*--reload* _pid_
	Have the daemon with that PID reload, and wait until the configured pools
	exist and have their settings, for 30 seconds at most.

*-h*, *--help*, *-V*, *--version*
	Print help, or the version.

# SIGNALS

*SIGHUP*
	Reload. A bad file leaves the old settings in force.

*SIGTERM*, *SIGINT*
	Stop, leaving every pool as it is.

# ENVIRONMENT

*STATE_DIRECTORY*
	Where the claims of cluster pools are. The default is _lib/getname_ in the
	local state directory, as for *getname-cluster*(8).

# SYSTEMD

```
systemctl enable --now getnamed          # system pools
systemctl --user enable --now getnamed   # one user's pools
systemctl reload getnamed                # returns once the pools exist
```

The system unit runs as the account *getname*, which *systemd-sysusers*(8)
creates. Clients trust a system pool only if it belongs to that account as
_/etc/passwd_ lists it, to root, or to themselves.

*RemoveIPC=* in *logind.conf*(5) deletes an ordinary user's pools at their last
logout. For work that outlasts a login, use system pools, or
*loginctl enable-linger*.

*RemoveIPC=* in a unit, which *DynamicUser=* implies, matches by group as well
as by owner: when a unit whose *Group=* is a pool's group stops, the pool is
deleted. Give such a unit the group with *SupplementaryGroups=*.

# ENVIRONMENT

*GETNAME_SCOPE* and *GETNAME_DIR* mean what they do for *getname*(1). A daemon serves one
directory. The system's unit may write only below _/dev/shm_, so add any other to its
*ReadWritePaths=*.

# EXIT STATUS

0 after a clean stop, 64 for a mistake on the command line or in a variable, 69 if the scope has
a daemon already, 71 for a system error, and 78 for a bad configuration.

With *--reload*: 69 if the daemon cannot be signalled or does not answer, 73 if
a configured pool could not be made ready, and 78 if the file was refused.

# SEE ALSO

*getname*(1), *getnamed.conf*(5), *getname-cluster*(8), and _upgrading.md_ in the
documentation, on sharing pools with old releases.
