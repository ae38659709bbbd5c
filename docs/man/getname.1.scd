getname(1)

# NAME

getname - small unique integers for unrelated processes

# SYNOPSIS

*getname* [_options_] *--* _command_ [_argument_...]++
*getname* [_options_]++
*getname* [_options_] *release* _value_++
*getname* [_options_] *list*|*status*|*remove*++
*getname* [_options_] *plan* _k_++
*getname* [_options_] *draw* [_k_]

# DESCRIPTION

A *name* is a small integer that no other live holder in its *pool* has. It is
the lowest free one, unless callers arrive at the same instant. It comes back
when its holder exits or is killed. The first user of a pool creates it, and no
daemon is needed.

Each name comes with a *value*: the name itself, a number worked out from it, or
an item of a list, such as a GPU. No two live holders in a pool have the same
value either. See *VALUES*.

*getname --* _command_
	Runs the command with the name in its environment, and frees the name when
	the command ends. If only *getname* is killed, the name lasts as long as
	the command. What the command leaves in the background holds nothing.

*getname*
	Prints a name, which is held until the program that reads it exits.
	See *WHO HOLDS A PRINTED NAME*.

*release* _value_
	Gives back a printed name, or several that are joined by commas. It takes the
	value as printed. A name that another script took for itself, or that a
	program has bound, is refused unless *--pid* names that process or *--force*
	is given. One that was taken with *--pid* for some other process can be given
	back by any process of the same user. For a name that release 1.0 printed,
	repeat *--base*, *--stride* or *--values*.

*list*
	Shows a pool's holders and its queue, or with *--all* those of every pool in
	the scope. The PID is the command's, or that of the script that holds a
	printed name. A *\** marks a PID of another
	namespace. A *?* marks a process that cannot be judged from here: its name
	is kept until one who can judge it sweeps, or *release --force* frees it.

*status*
	Shows every pool of the scope, or only the one given with *--pool*: how
	full it is, its configured and its held values, and this host's block of a
	cluster pool.

*remove*
	Deletes a pool, even a damaged one, unless it is in use. A daemon creates
	its configured pools again at once. What a *--no-fork* command has left in the
	background keeps the pool from being removed, though it holds no name;
	*remove* names that process.

*plan* _k_
	Gives the splitters and depth of one link that stops _k_ participants, and
	the bound that their names stay below even if all of them collide.

*draw* [_k_]
	Writes the chain, as far as the link for _k_ participants (256 at most), in
	Graphviz DOT, with held splitters marked.

# OPTIONS

Options may come before or after the subcommand.

*-p*, *--pool* _name_
	The pool: 1 to 64 of A-Z, a-z, 0-9, \_ and -. The default is *default*.

*--system*
	Use the pools that all users share. *getnamed*(8) creates those.

*-m*, *--max* _n_
	Only names below _n_. If all are held, wait: first come, first served. A
	waiter that is stopped is passed over after a second, and keeps its place.
	On a terminal, a wait of over a second is reported, with who is in the way.
	A wait for what only the caller's ancestors hold is reported anywhere. With
	a list, only its first _n_ items are used. A pool's configured
	ceiling acts as a *--max* for everybody. Callers with no cap do not queue,
	so give all users of a pool the same one.

*-c*, *--count* _n_|*all*
	Take _n_ names, all or none. Their values are joined by commas, in the list's
	order or ascending, and so is *GETNAME_INDEX*. A request holds nothing while
	it waits, and later ones do not overtake it, so large requests neither
	deadlock nor starve. More than the pool can ever give is an error. *all*
	needs a cap or a list.

*-k*, *--key* _text_
	Prefer the name or item that this text hashes to, or else the next free one,
	wrapping round. It needs a cap or a list. The hash never changes, so with the
	same cap or list a key gets the same value, after a reboot too.

	A key reserves nothing, and *two keys can prefer one name*: whichever comes
	second gets another. Among 100 names, some two of 12 keys do so about half
	the time. A larger cap makes it rarer.

*--inherit*
	If an enclosing *getname*, the calling script or any other ancestor holds
	names in this pool, use those instead of taking any: as many as *--count*
	says, from the nearest holder first. With no list or scale of its own, the
	call gets the value as it is held. If what is held does not fit *--values*,
	*--base*, *--stride*, *--max* or *--count*, that is an error. With *--pid*,
	look at that process and its ancestors. One outside the caller's PID namespace
	cannot be seen.

	An inherited name stays its holder's. All who inherit it share it, and it
	comes free when the holder exits or anybody releases it, even if they still
	run. So wait for them, and do not release what you inherit.

*-n*, *--nonblock*
	Do not wait.

*-w*, *--timeout* _time_
	Wait only that long: seconds, or a number with *s*, *m* or *h*. Fractions work.

*-E*, *--conflict-exit-code* _n_
	The exit status when no name came. The default is 75.

*--base* _b_, *--stride* _s_
	The value is _b_ + _s_ x name. One that overflows 64 bits is an error.

*--values* _a_,_b_,_c_
	The value is a free item of this list; if none is free, wait as for *--max*.
	Commas and newlines part the items, and *0..3* is four of them. *0-3* is one
	item, as a set of CPUs needs; a list of one such item gets a warning. Repeat
	an item to share it: *0,1,0,1* puts two jobs on each of two GPUs.

*--port*
	The value is a TCP port. Pass over a name while anything listens on one of its
	*--stride* ports, at any address of IPv4 or IPv6; a connection in TIME_WAIT is
	no obstacle. No port is above 65535. If only busy ports are left, the pool
	counts as full. The port is tested, not bound, so a program outside the pool
	can still take it before the command does.

*-e*, *--env* _variable_
	Also put the value in this variable. May be repeated.

*-I*, *--replace* _text_
	Replace this text with the value wherever it occurs in the command's
	arguments, as *xargs*(1) does. The command's own name is left alone.

*--pid* _pid_
	Hold the printed name until this process exits.

*-F*, *--no-fork*
	Execute the command in place. It inherits one descriptor, of _/dev/shm_,
	which guards against the pool's removal.

*--label* _text_
	What *list* shows, up to 127 bytes. The default is the command.

*--walk*
	Skip the search for the lowest free name, and follow the paper's route.
	Names are then larger. It has no effect under a cap.

*--wiring* *tight*|*paper*|*grid*
	The shape of the network, for *plan*, *draw*, or a pool that this call
	creates. The default is *tight*.

*--all*
	For *list*: every pool of the scope.

*--json*
	For *list*, *status* and *plan*. See *OUTPUT*.

*--prometheus*
	For *status*: gauges in the Prometheus text format.

*--force*
	For *release*: free a name that another process keeps. If that process
	lives and uses it, two will now share the name. If nobody has that value, it
	is taken for a bare name, as *list* shows it.

*-h*, *--help*, *-V*, *--version*
	Print help, or the version.

# VALUES

What is held is the item, not its place in a list. So callers may give lists that
differ, overlap or are edited between jobs, and nobody waits while an item of
theirs is free and not due to an earlier waiter. While all callers give one list,
item _i_ is name _i_. Items are compared as text: *1* and *01* are two.

Numbers are held likewise. If callers differ in *--base* or *--stride*, a name
whose value somebody has is passed over. Only the values are compared, not the
ranges that they start: use one base and stride for a pool of port ranges.

If *getnamed.conf*(5) gives the pool *values*, callers need no list. Their
*--values* then picks among those, and any other item is an error.

In a cluster pool, names come from this host's block and *--max* counts within
it. Lists are refused there. See *getname-cluster*(8).

# WHO HOLDS A PRINTED NAME

The program that reads it. If it goes to a file or a terminal instead, the script
that sent it there.

*getname* infers this from _/proc_, by following its output through pipelines,
helper scripts, *sh -c* and wrappers such as *timeout*(1). What runs inside
*$(...)* without starting a new program, such as a function, counts as the shell
that reads the substitution. An _.envrc_ counts as the shell that *direnv*(1)
loads it into; use *--inherit* there, or each reload takes one more name. Where
it cannot tell, as under *sudo*(8), it fails; use *--pid $$*.

A script that reads a name and then exits frees it, even if it echoes it first.
To pass a name on, do not capture it. Conversely, a name that a script lets
through to its own output, as *getname | tee* does, goes to whatever collects
that output. Every program in a pipeline is taken to let it through, even
*xargs*(1). A file cannot be followed: in *./helper >file* the helper counts as
the sender, and frees the name as it exits.

# SIGNALS

A signal sent to *getname* is passed to the command. One from the terminal, or
from the command itself, is not. The two share a process group, so a signal
that another process sends to the whole group can reach the command twice;
*--no-fork* avoids that.

The name ends with the command, even if *getname* is stopped at the time, as
after Ctrl-Z. As PID 1 it reaps orphans.

# OUTPUT

Standard output carries only the result. Later versions may add JSON fields.

*list*
	A table of holders, and one of waiters if there are any. A last column, VALUE,
	is added if any holder's value is not its name, and WANTS if any waiter wants
	more than just a name below MAX. With *--all*, the first column is POOL.

*list --json*
	An object with *pool*, *holders* and *waiters*. A holder has *name* and the
	string *value*, and appears once for each name. A waiter has *position*, *max*,
	*count* and *wants*, a phrase. Both have *pid*, *uid*, *user*, *age* (seconds),
	*label*, and the booleans *bound*, *foreign* and *unverified*.

*list --all --json*
	An object with *scope* and *pools*. A pool is as above, or has *pool* and
	*error*.

*status*
	A table of pools. BLOCK is added if there is a cluster pool, and says *shut* of
	one that gives no names on this host. VALUES (configured) and TAKEN (held) are
	added if any pool has values; long lists are cut short.

*status --json*
	An object with *scope*, *daemon* and *pools*. A pool has *pool*, and either
	*error* or *held*, *waiting*, *highest*, *max*, *capacity*, *links*,
	*splitters*, *memory* (bytes), *wiring*, *daemon*, the arrays of strings
	*values* and *taken*, *shut*, and *block*, an object with *first*, *size* and
	*names* (over all hosts). *highest*, *max*, *values* and *block* may be null.

*plan --json*
	An object with *participants*, *wiring*, *stages*, *splitters*, *depth* and
	*bound*.

# ENVIRONMENT

*GETNAME*, *GETNAME_INDEX*
	Set for the command: the value, and the bare name. With *--count*, both are
	lists.

*GETNAME_POOL*
	The pool, unless *--pool* is given.

*GETNAME_SCOPE*
	A set of pools apart from the user's usual one, as for a test or a CI job.

*GETNAME_TRUST_UID*
	The numeric ID of one more user whose system pools are trusted, beside root,
	the caller and the *getname* account of _/etc/passwd_. It is for a container
	that lacks the host's account.

# EXIT STATUS

The command's own, or 128 + _n_ if signal _n_ ended it; 126 if it cannot be
executed, and 127 if it was not found. Otherwise:

[[ 64
:< a mistake on the command line, a request that the pool can never meet, or no process to hold a printed name
|  65
:  the segment is damaged, foreign, or of a newer format
|  66
:  no such pool, or the name is not held
|  69
:  no such system pool, no block of a cluster pool, or the segment was removed while in use
|  71
:  out of shared memory, or another system error
|  74
:  standard output cannot be written
|  75
:  no name came, or the pool to be removed is in use
|  77
:  not permitted

# FILES

_/dev/shm/getname.SCOPE.POOL_
	A pool. The scope is *u* and the user's ID, or *system*, or *GETNAME_SCOPE*.
	A user who has another ID in a user namespace finds the same pool under both.
	_/dev/shm_ must keep locks as tmpfs does; an overlay is refused. Delete a
	pool with *getname remove*, never with *rm*(1).

# EXAMPLES

```
getname -p gpu --values 2,3 -e CUDA_VISIBLE_DEVICES -- ./train
getname -p builds --max 4 --timeout 10m -- make
getname -p gpu --values 0..7 --count 2 -e CUDA_VISIBLE_DEVICES -- ./train
getname -p web --base 3000 --max 1000 --key "$PWD" --port -I {} -- ./serve --port {}
port=$(getname -p ports --base 8000 --stride 10)
getname draw | dot -Tsvg >network.svg
```

# SEE ALSO

*getnamed*(8), *getname-cluster*(8), *libgetname*(3), *flock*(1)
