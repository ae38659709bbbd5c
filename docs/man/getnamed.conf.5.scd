getnamed.conf(5)

# NAME

getnamed.conf - the pools that getnamed creates

# SYNOPSIS

_@sysconfdir@/getname/getnamed.conf_, with *--system*++
_$XDG_CONFIG_HOME/getname/getnamed.conf_, or the same in _~/.config_

# DESCRIPTION

An INI file with a section for each pool. It need not exist. A section may be
empty. A *;* or *#* starts a comment. Keys may be in any letter case and values
may be quoted, but pool names are case-sensitive. The file may be UTF-8, UTF-16
or UTF-32, with any kind of line end.

An unknown key, a repeated key or section, or a bad value is an error, which
gives the line and the cause.

# KEYS

*max* = _n_
	A ceiling for every client: only names below _n_ are given. Lowering it
	takes no name from its holder. By default there is none.

*group* = _name_ or _number_
	The segment's group. Unless the daemon has CAP_CHOWN, as it does under the
	system unit, it must be a member.

*mode* = _octal_
	The segment's permissions. Taking a name needs read and write, and listing
	needs read. The default is 0660 with a *group*; without one it is 0666 in
	the system scope and 0600 elsewhere. Whoever may write a pool can spoil it.

*capacity* = _n_
	How many handles, holders and waiters the pool admits at once. The default
	is 16384. The most is 65536, or 16384 with the *grid* wiring. Unused
	capacity costs no memory.

*wiring* = *tight*, *paper* or *grid*
	The shape of the splitter network. The default, *tight*, is the smallest.

A reload applies *max*, *group* and *mode* at once. *capacity* and *wiring* are
fixed when a pool is created: to change them, reload, and then run
*getname remove* while the pool is idle. A pool whose section is deleted loses
its ceiling, and keeps the rest.

# EXAMPLE

```
[gpu]
max = 4
group = render
mode = 0660
capacity = 1024
wiring = tight
```

# SEE ALSO

*getnamed*(8), *getname*(1)
