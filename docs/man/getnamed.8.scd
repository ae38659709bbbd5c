getnamed(8)

# NAME

getnamed - create getname pools, and reclaim the names of the dead

# SYNOPSIS

*getnamed* [*--system*] [*--config* _file_] [*--check*]

# DESCRIPTION

*getnamed* serves the pools of one scope, in the foreground, and logs to
standard error. No client ever waits for it, and it can be stopped, killed or
upgraded while names are held. It:

- creates the configured pools, or *default* if there are none, and adopts those
  that clients create;
- frees a dead holder's name at once, which spares clients the search;
- commits the next link of a pool's network before it is needed;
- keeps a pool that is unlinked while in use from being replaced too early.

It watches each holder through a pidfd. Holders that it cannot watch, because
they are in another PID namespace or descriptors have run out, are checked when
any client closes the pool, and about once a second. Every ten seconds a safety
sweep checks all of a pool of up to 1,400 holders, or part of a larger one.

A damaged pool is logged and set aside, until it is removed or the daemon is
reloaded.

# OPTIONS

*--system*
	Serve the pools that all users share. Otherwise the scope is *GETNAME_SCOPE*,
	or the user's own.

*-c*, *--config* _file_
	Read this file in place of the usual one; see *getnamed.conf*(5).

*--check*
	Only validate the configuration, and print the pools that it describes.

*-h*, *--help*, *-V*, *--version*
	Print help, or the version.

# SIGNALS

*SIGHUP*
	Reload. A bad file leaves the old settings in force.

*SIGTERM*, *SIGINT*
	Stop, leaving every pool as it is.

# SYSTEMD

```
systemctl enable --now getnamed          # system pools
systemctl --user enable --now getnamed   # one user's pools
```

The system unit runs as the account *getname*, which *systemd-sysusers*(8)
creates. Clients trust a system pool only if it belongs to that account as
_/etc/passwd_ lists it, to root, or to themselves.

*RemoveIPC=* in *logind.conf*(5) deletes an ordinary user's pools at their last
logout. For work that outlasts a login, use system pools, or
*loginctl enable-linger*.

# EXIT STATUS

0 after a clean stop, 64 for a mistake on the command line, 69 if the scope has
a daemon already, 71 for a system error, and 78 for a bad configuration.

# SEE ALSO

*getname*(1), *getnamed.conf*(5)
