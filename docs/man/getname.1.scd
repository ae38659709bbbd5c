getname(1)

# NAME

getname - small unique integers for unrelated processes

# SYNOPSIS

*getname* [_options_] *--* _command_ [_argument_...]++
*getname* [_options_]++
*getname* [_options_] *release* _value_++
*getname* [_options_] *--keep-for* _path_ *release*++
*getname* [_options_] *cancel* [*--label* _pattern_] [*--user* _name_]++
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
	the command. Workers that outlive the command hold nothing, unless *--orphans*
	says so: the next job can get their GPU or port while they still use it.

*getname*
	Prints a name, which is held until the program that reads it exits.
	See *WHO HOLDS A PRINTED NAME*.

*release* _value_
	Gives back a printed name, or several that are joined by commas. It takes the
	value as printed. A name that another script took for itself, or that a
	program has bound, is refused unless *--pid* names that process or *--force*
	is given. One that was taken with *--pid* for some other process can be given
	back by any process of the same user. With *--keep-for* it takes no value, and frees
	all that the path has.

*cancel*
	Ends the calling user's waits in the pool, and prints how many. With *--label*,
	it ends only those whose label matches that shell pattern. See *THE QUEUE*.

*list*
	Shows a pool's holders and its queue, or with *--all* those of every pool in
	the scope. The PID is the command's, or that of the script that holds a
	printed name. A *\** marks a PID of another
	namespace. A *?* marks a process that cannot be judged from here: its name
	is kept until one who can judge it sweeps, or *release --force* frees it.

*status*
	Shows every pool of the scope, or only the one given with *--pool*: what
	is held, what is free, and how many wait.

*remove*
	Deletes a pool, even a damaged one, unless it is in use. Only its owner or root may. A daemon creates
	its configured pools again at once. What a *--no-fork* command has left in the
	background keeps the pool from being removed, though it holds no name;
	*remove* names that process. With *--all* it deletes every idle pool of the scope, as at the
	end of a CI job, and names each of the others on standard error. The exit status is then that of
	the first pool that stays. A pool with a kept value is in use, even if the path has been deleted.

*plan* _k_
	Gives the splitters and depth of one link that stops _k_ participants, and
	the bound that their names stay below even if all of them collide.

*draw* [_k_]
	Writes the chain, as far as the link for _k_ participants (256 at most), in
	Graphviz DOT, with held splitters marked.

# OPTIONS

Options may come before or after the subcommand. A long option may be abbreviated,
and an abbreviation keeps its meaning when a later release adds options.

A value that itself spells an option, such as *-n*, must be attached with *=*.
As a separate word it is refused, since that is what an empty variable leaves of
*--values $LIST -n*.

*-p*, *--pool* _name_
	The pool: 1 to 64 of A-Z, a-z, 0-9, \_ and -. The default is *default*.

*--system*
	Use the pools that all users share. *getnamed*(8) creates those.

*-m*, *--max* _n_
	Only names below _n_. If all are held, wait; see *THE QUEUE*. With a list, only
	its first _n_ items are used. So *--gpu --max 4* means GPUs 0 to 3, and not any four
	jobs at once. A pool's configured ceiling acts as a *--max* for everybody.

*-c*, *--count* _n_|*all*
	Take _n_ names, all or none. Their values are joined by commas, in the list's
	order or ascending, and so is *GETNAME_INDEX*. A request holds nothing while
	it waits, and later ones do not overtake it, so large requests neither
	deadlock nor starve. More than the pool can ever give is an error. *all*
	needs *--max*, a ceiling or a list.

*-k*, *--key* _text_
	Prefer the name or item that this text hashes to, or else the next free one,
	wrapping round. It needs *--max*, a ceiling or a list. The hash never changes, so
	with the same limit and list a key gets the same value, after a reboot too.

	A key reserves nothing, and *two keys can prefer one name*: whichever comes
	second gets another. Among 100 names, some two of 12 keys do so about half
	the time. A larger *--max* makes it rarer.

*--inherit*
	If an enclosing *getname*, the calling script or any other ancestor holds
	names in this pool, use those instead of taking any: as many as *--count*
	says. Those that were taken with the same *--key* come first, then values that the
	caller already has in *GETNAME*, or in a variable of *--env*, and then those of
	the nearest holder. If that leaves the choice open, a warning says so. With no list
	or scale of its own, the call gets the value as it is held. If what is held does
	not fit *--values*, *--base*, *--stride*, *--max* or *--count*, or is a smaller part than
	*--share* or *--memory* asks for, that is an error.

	A name that was taken with a different *--key* is skipped. So is one that another
	process gave to PID 1 with *--pid 1*, unless this call has *--pid 1* too. An
	ancestor outside the caller's PID namespace cannot be seen.

	With *--pid*, look at that process and its ancestors. If it is a *getname*, as
	*$!* is after *getname -- ./serve &*, wait until it has started its command, and
	look from there. A shell or a script that has just started gets half a second to become
	that *getname*, or five while it waits for a *$(...)*. A wrapper such as *timeout*(1) must come after the *--*. If no name is
	found, the call takes one for that process.

	An inherited name stays its holder's. All who inherit it share it, and it
	comes free when the holder exits or anybody releases it, even if they still
	run. So wait for them, and do not release what you inherit. Calls in a loop or
	in threads that each need a value of their own must not use *--inherit*.

*--keep-for* _path_
	The values belong to this file or directory, and to no process. See *KEPT VALUES*.

*--priority* *low*|*normal*|*high*
	Go before all waiters of a lower priority, also with *--nonblock*. The default is
	*normal*. Nothing is taken from a holder. Anybody may use any priority, and *list*
	shows it.

*-n*, *--nonblock*
	Do not wait in the queue. A check, or *nvidia-smi*, still takes as long as it needs.

*-w*, *--timeout* _time_
	Wait only that long: a number of seconds, or numbers with the units *ms*, *s*,
	*m*, *h*, *d* and *w*, as in *1h30m*. Fractions work, and so do *10min* and
	*'2 days'*.

*-v*, *--verbose*
	Report waiting, and the value taken, on standard error even if that is no
	terminal, as in a CI log. The report of a wait is repeated every minute.
	For *list* and *status* on a terminal: show every column, and cut nothing short.

*-E*, *--conflict-exit-code* _n_
	The exit status when no name came, or the wait was cancelled. The default is 75.

*--base* _b_, *--stride* _s_
	The value is _b_ + _s_ x name. One that overflows 64 bits is an error.

*--values* _a_,_b_,_c_
	The value is a free item of this list; if none is free, wait as for *--max*.
	See *LISTS*. Repeating an item is a form of *--share*: *0,1,0,1* puts two jobs
	on each of two GPUs. A second *--values* replaces the first, with a warning.

*--share* _n_
	With a list, or a pool that has configured values: accept up to _n_ holders on
	the item, this caller included. The item with the fewest holders is taken
	first, and *--count* gives different items. See *SHARING*.

*--share* _p_*%*
	Take that part of the item, such as *40%* or *12.5%*. The fullest item on which it
	fits is taken first, so that whole items stay free. See *SHARING*.

*--check* _command_
	Before a value is given, run *sh -c* _command_ with that value in *GETNAME*,
	and pass the value over if the command fails. See *CHECKS*.

*--gpu*
	The values are this machine's NVIDIA GPUs. It also applies to *status*, *list*,
	*cancel*, *release* and *remove*. See *GPUS*.

*--memory* _size_
	With *--gpu*: reserve this much of a GPU's memory, and share the GPU with other jobs
	that do so. The size is a number with *M*, *G* or *T*, in powers of 1024. Nothing
	limits what the job really uses. It does not go with *--share*. See *GPUS*.

*--min-free* _size_
	With *--gpu*: accept a GPU that programs outside the pool use, if it has this much
	memory free; *0* accepts any. It still waits for a GPU that a job of the pool holds,
	and it reserves no memory. To share a GPU by size, use *--memory*.

*--port*
	The value is a TCP port. Pass over a name while anything listens on one of its
	*--stride* ports, at any address of IPv4 or IPv6; a connection in TIME_WAIT is
	no obstacle. No port is above 65535. If only busy ports are left, the pool
	counts as full. The port is tested, not bound, so a program outside the pool
	can still take it before the command does.

	With no *--pool*, *--base* or *--values*, the ports are 26000 to 29999, from the pool
	*tcp*, and *--stride* is refused. That is the system's pool if there is one, unless
	*GETNAME_SCOPE* is set. If *tcp* has configured values, it gives those instead.
	*--port* selects that pool for *list*, *status*, *cancel*, *release* and *remove* too.
	But a call stays in the usual pool (*GETNAME_POOL*, or *default*) if that has configured
	values, or has the value that the call is to inherit or release.

*-e*, *--env* _variable_|_a_,_b_,...|_variable_=_text_
	Also put the value in this variable. A list of variables takes a value for each, so
	*--count* must be left out or agree. With a _text_, the variable gets that text, with each
	*{}* replaced by the first value. The option may be repeated, but *-e A -e B* puts the
	same value in both.

	With no command, lines of the form _variable_=_value_ are printed in place of the bare
	value. A value is in single quotes unless it has only letters, digits and *%+,-./:=@\_*,
	so *eval* gets it back unchanged.

*-I*, *--replace* _text_
	Replace this text with the value wherever it occurs in the command's
	arguments, as *xargs*(1) does. The command's own name is left alone.

*--pid* _pid_
	Hold the printed name until this process exits.

*--orphans* *leave*|*wait*|*kill*
	What happens to the processes that the command leaves behind. *leave*, the
	default, frees the name although they run on. *wait* holds the name until the
	last has ended. *kill* sends them SIGTERM, and SIGKILL after 10 seconds, and
	holds the name until they are gone. See *ORPHANS*.

*-F*, *--no-fork*
	Execute the command in place. It inherits one descriptor, of the pools' directory,
	which guards against the pool's removal.

*--label* _text_
	What *list* shows, up to 127 bytes. The default is the command.
	For *cancel* it is a pattern, as in *--label './sweep \*'*, which sees only those 127 bytes.

*--user* _name_
	For *cancel*: the waits of this user, given by name or number. Only root may name
	another user, and root inside a user namespace is not taken for root.

*--walk*
	Skip the search for the lowest free name, and follow the paper's route.
	Names are then larger, and may be names that a waiter has reserved. It has no
	effect with *--max* or a ceiling.

*--wiring* *tight*|*paper*|*grid*
	The shape of the network, for *plan*, *draw*, or a pool that this call
	creates. The default is *tight*.

*--all*
	For *list* and *remove*: every pool of the scope.

*--json*
	For *list*, *status* and *plan*. See *OUTPUT*.

*--prometheus*
	For *status*: gauges in the Prometheus text format.

*--force*
	For *release*: free a name that was printed for another process, or that a
	command still has after its *getname* has gone, as with *--no-fork*. If that
	process lives and uses the name, two will now share it. A name that a running
	*getname* or a program's open handle holds is never freed: end that program.
	If nobody has the value, it is taken for a bare name, as *list* shows it.
	A value that is kept for a path is freed only until its user's next call with *--keep-for*.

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

# LISTS

*--values*, *getnamed.conf*(5) and the Python and Node packages read a list by
the same rule. Commas and newlines separate its items, and blanks around an item
are dropped. So are byte order marks and zero-width spaces. A range stands for several items:

[[ *0..3*
:< 0,1,2,3
|  *3..1*
:  3,2,1
|  *08..10*
:  08,09,10
|  *cuda:0..2*
:  cuda:0,cuda:1,cuda:2
|  *5554..5558..2*
:  5554,5556,5558

A list is refused if it has an empty item, brackets around it as in *[0,1]*, or
quotes around its items, or if it is in UTF-16. So is the shell's *{0..3}*, which makes several words of the
list. An item that looks like several is kept as it stands,
with a warning: one that has *..* and is no range, or the only item of a list
such as *0-3* or *'0 1'*. So *0-3,4-7* is two sets of CPUs, with no warning. A list
has no comments, so an item such as *a # spare* gets a warning too.

Only the first 65,536 items of a list can be held. A pool holds at most as many at
once as its capacity, which is 16,384 unless *getnamed.conf*(5) sets another.
*--count all* of a longer list is an error.

# THE QUEUE

Waiters are served in the order of their *--priority*, and then of their arrival. A pool
with *order = users* in *getnamed.conf*(5), such as the system's *nvidia*, lets the users take
turns within a priority: a user's nth waiter joins behind every other user's nth. Running
jobs are not counted. A steady supply of waiters keeps those of a lower priority waiting.

Each waiter reserves the free values that
it could use, and later callers take only what is left. So a large request can keep
idle items from small ones; the message about a wait or a timeout then names it.
A waiter that is stopped is passed over a second after its turn has come, and keeps its place. A caller
with no *--max*, ceiling, list, *--count*, *--port* or *--check* never waits: it takes a
name that no waiter has reserved. But any caller waits for room if the pool is at its
capacity, which counts holders and waiters together. Those callers are served in no order.

On a terminal, or with *--verbose*, a wait of over a second is reported, with the
holders, earlier waiters and failed checks that are in the way, and their users. A wait for what only the
caller's ancestors hold is reported anywhere.

The order has one exception. A job that holds a name may ask for another while an earlier
waiter, such as *--count all*, needs the name that the job holds. Each would wait for
the other for ever, so the job's request goes first, whatever the priorities. This applies
to names that the caller's ancestors hold, or the process of *--pid*. PID 1 is everybody's
ancestor, so callers also pass a waiter that needs a value which is kept for a path. The exception
does not apply with *--nonblock*, or in a pool that is at its capacity.

*cancel* ends waits in any program and in any PID namespace. A cancelled command exits with
75 without running, at once or when its present check ends. A job that already has its value is
never touched. The root of a rootless container counts as the user who started the container.
*cancel* does not see a caller that has yet to join the queue, or that waits for room. It cannot
end a waiter of a release before 1.3: it names each such waiter, and exits with 69.

A waiter writes its request into the pool's file, some 350 MiB from the start at the default
capacity. If a full _/dev/shm_ or *ulimit -f* prevents that, the caller exits with 71 instead
of waiting.

# SHARING

An item never has more holders than the strictest of them accepts. A caller accepts
as many as *--share* says, or else as many times as its list has the item. That is
usually once, so it has the item alone. A caller with no list goes by the pool's
configured values.

The parts of an item's holders never add up to more than the whole. Beside parts, a caller
that accepts _n_ holders counts as 1/_n_ of the item, and still accepts no more than _n_. Parts
are counted in millionths, and finer digits are dropped.

A waiter that cannot join an item's holders keeps later callers off that item, so
it is served once enough of the present holders have left. Later callers are kept off even if
the waiter's check would fail the item, since the check runs only once there is room. A list with repeats gives its
items in the order written, and with *--count* it may give one item twice.

# CHECKS

The pool knows only its own holders. A check finds out whether somebody outside the
pool is using a value. It runs for each value, while *getname* holds that
value, just before the command starts or the value is printed. An outsider that
arrives after the check is not noticed. An inherited value is not checked.

A check runs on while *getname* is stopped, as by Ctrl-Z. If the stop lasts for 3 seconds
or more, the values are checked again. The same holds for the test that *--gpu* makes
with *nvidia-smi*.

Status 0 means that the value is usable. 126 and 127, by which the shell reports a
command that it cannot run, end *getname* with status 64. Any other status passes
the value over for now: the caller takes another value, or waits. With *--nonblock*,
each free value is checked once. With neither *--max* nor a list, 100 failed values are
an error.

A waiter keeps its place in the queue, and leaves a failed value to callers that can use
it. It checks the value again after a second, once another caller that wants it has had a
turn. Waiters whose checks all fail take turns too. So a caller that can use an idle value
waits for at most one check by each of the others.

A waiter for several values is the exception. Until its check has failed a value for 30
seconds in all, it keeps all that it has reserved, and that value too. So a job's worker that ends
a moment after the job lets nobody overtake it. After that it counts on the value no longer,
and reserves nothing if too few are left.

The value reaches the check only through its environment, in *GETNAME* and in each
variable of *--env*, so put the command in single quotes. The check has no
terminal and reads _/dev/null_. Its output is discarded, except that a message about
failed values quotes the first line that the last failed check wrote to standard
error. After 10 seconds it counts as failed, and *--timeout* ends it too. When it
ends, every process that it has started is killed. A process called
*check-monitor* does that, even if *getname* itself has been killed.

Of the waiters that have the same check, only the first runs it again, and the
others rely on its answer. Two checks are the same if they have the same text,
user, working directory and mount and network namespaces, and the environment
variables that the text mentions have the same values. If a script's answer
depends on another variable, mention it: *--check 'BOARD=$BOARD ./probe'*.

# GPUS

*--gpu* asks the *nvidia-smi* in *PATH* for the GPUs and their compute processes. It has
not run on hardware. It has been tried on the recorded output of eight machines (GeForce
desktops, L40S, H100 and H200, with drivers 590 to 610), each idle and loaded. Faulty and lost
GPUs, MPS and Jetson have been tested only against a stand-in for that program. For
other vendors and for MIG devices, use *--values* with *--check*.

*Indexes*
	The pool holds a GPU's UUID, which is the same in every container. What you see
	and type is nvidia-smi's index: in *GETNAME*, *--values*, *release*, and the
	*list* and *status* that have *--gpu*. Without *--gpu* these two show UUIDs.
	The command also gets the index in *CUDA_VISIBLE_DEVICES*, with
	*CUDA_DEVICE_ORDER=PCI_BUS_ID* so that CUDA counts as nvidia-smi does. A script
	that uses a printed index must set both itself.

	CUDA may not count a GPU that is lost, needs a reset or is in MIG mode. If such a GPU has
	a lower index than one that is given, *CUDA_VISIBLE_DEVICES* gets UUIDs instead, which
	some programs do not accept. For a printed index, a warning names the UUIDs.

*The pool*
	It is *nvidia*, unless *--pool* names another; *GETNAME_POOL* is ignored. It is
	the system's pool of that name if there is one, as there is with the shipped
	*getnamed.conf*(5). If that pool is closed to you, *getname* refuses. With no
	system pool it is your own, which keeps only your own jobs apart, and *getname*
	warns if another user has one too. *GETNAME_SCOPE* overrides this choice. A pool's
	configured *values*, if any, are the UUIDs of the GPUs that it may give.

	The jobs of any other pool or scope are outsiders, and *can be given the same GPU*
	until they start to use it. That includes the jobs that were started before the
	system's pool was created; *getname* warns their user.

*Candidates*
	All GPUs, or those that *CUDA_VISIBLE_DEVICES* names by index, UUID or the start
	of a UUID. As in CUDA, an entry that is no GPU ends that list. *--values* and
	*--max* choose among the candidates. With *--count*, *--values* must not repeat a
	GPU; use *--share*. A GPU that is in MIG mode or the prohibited compute mode, needs a
	reset or reports no UUID is left out, with a message. The candidates are chosen once, so a
	waiter does not get a GPU that is repaired later. If a candidate becomes faulty, the waiter
	goes on waiting.

*Outsiders*
	A GPU that nobody in the pool holds is passed over while it has a compute process or
	more than 1 GiB in use. Two kinds of process do not count: one that also draws (type
	*C+G*), as a desktop's own programs do, and an MPS server with at most 128 MiB. A wait
	for an outsider is reported even if standard error is no terminal. With *--share*, a job
	joins a GPU's holders without this test, even if an outsider uses that GPU too. *--memory* and
	*--min-free* replace this test. A field that a GPU does not report is left out of it.
	So a GPU with no memory figures, as on a Jetson, must be idle even for *--min-free*,
	which a warning says. A *--check* of your own is run afterwards.

*Memory*
	*--memory* takes the part _size_ / total of a GPU, as *--share* _p_*%* would, and tests
	that _size_ is free beyond what other jobs have reserved and have yet to use. So what
	outsiders and the driver use counts against the whole, and two jobs of *12G* do not fit
	on a card of 24G. A GPU with no memory figures is left out, with a message.

	A process belongs to a job if it descends from the job's holder. The memory of any other
	process counts as an outsider's. That includes a job's process that is in another PID
	namespace, or that Docker has started. Such a job then counts twice, and fewer run at once.

*Inside a job*
	Below a command that was started with *--gpu*, a further *--gpu* divides that
	job's GPUs among its callers, with no test for outsiders but *--min-free* and
	*--memory*. If the job holds only a part of a GPU, *--memory* divides that part. It
	uses a pool of the user's own, named for the job's lowest name: *nvidia-in-0*.
	The job must be an ancestor in the caller's PID namespace. With *--inherit* the
	caller gets as many of the job's GPUs as *--count* says, without dividing them. A script that holds a printed
	GPU is no such job, and gets another GPU if it asks again. *--gpu cancel* ends the
	waits for the job's GPUs only if it too is run inside the job.

	Only the job holds the GPUs against other jobs. If it ends first, a caller that
	still waits exits with status 64 when its turn comes, and *one that already runs
	is no longer protected*. So give such a job *--orphans wait* or *kill*, or make it
	wait for its workers.

	Callers of two users inside one job do not exclude each other, and a caller that
	is not the job's user gets a warning.

*Failures*
	It is a failure if nvidia-smi is missing, fails, prints something unexpected, does not
	answer in 40 seconds, or no longer lists a candidate under its index. No GPU is given
	during a failure. A caller that is waiting, or that arrives while the pool has holders,
	says so and keeps its place in the queue. One that has had no answer yet knows only the GPUs
	that were held, and not their indexes. So until its first answer, a later caller may get
	a GPU that it could have had. It exits with status 69 after five minutes of
	nothing but failures, or when its *--timeout* ends during one. Any other caller exits
	with 69 at once. So does one with *--nonblock*, and one whose *--values* name an index
	that has come to mean another GPU.

	A lost GPU is a failure too, since the loss may have broken CUDA on the others. But a
	caller whose *--values* name only healthy GPUs gets them, with a warning, and so does a
	caller inside a job whose GPUs are healthy. *status* shows the healthy GPUs, and exits with 69.

*Cost*
	A call that need not wait runs nvidia-smi three times, whatever the count. It takes one
	more run to tell a desktop's programs from outsiders, and one for each field that an old
	driver lacks. While GPUs are busy outside the pool, the first waiter checks them about
	every second, and later waiters rely on that answer. During a failure the nth waiter
	tries every n seconds, and at least every 30.

# KEPT VALUES

With *--keep-for*, the values belong to a file or directory, which is known by its real path.
Each of your calls with that path in that pool gets the same values at once, in the same order.
Only new values are waited for, tested as ports, or checked. No other path gets them, and no
other caller while the pool has them. *list* shows them with PID 1, and the path in the label.

A call that asks for more values adds to those that are kept, and one that asks for fewer
gets the first. A variable of *--env* must keep its position: after *-e WEB,DB*, *-e DB* alone
is refused. A new variable that gets the value of an earlier one causes a warning, until a call
sets both, as *-e WEB -e HTTP* does.

If a kept value does not fit the call's *--values*, *--base*, *--stride*, *--max* or *--port*, or
the pool's values, the path gets another in its place, with a warning. So it does if somebody
else has taken the value.

*getname --keep-for* _path_ *release*, with the options that name the pool, frees the values.
So does your next call with *--keep-for* in that pool, once the path has been deleted or moved,
and so does a call that is waiting.
A path counts as deleted only if a directory above it is the same as when the path was last used,
with nothing mounted between the two, then or now. So a path that a sandbox hides, or whose disk
is not mounted, keeps its values. So does a path whose tmpfs has been lost in a reboot, and a
deleted path that was a mount point in every call, as a sandbox's working directory often is.
A wait ends with status 66 if the call's own path is deleted, and with 69 if the pool is.

The assignments are in a file below *XDG_STATE_HOME*. A pool loses its kept values at a reboot,
when its file is deleted, and when the PID namespace that took them ends. Your next call with
*--keep-for* in that pool takes them all again. A damaged file is refused, and never overwritten.

Calls for one path take new values one after another, and *list* and *cancel* see only the first.
Even with *--nonblock*, a call waits up to two seconds for that, and up to ten for another call to finish with the file.

The option does not go with *--gpu*, *--share*, *--inherit*, *--pid*, *--orphans*, *--key* or a
cluster pool. *--label* applies only to a wait.

# WHO HOLDS A PRINTED NAME

The program that reads it. If it goes to a file or a terminal instead, the script
that sent it there.

If that process exits while *getname* still waits, the wait ends with status 64.

*getname* infers this from _/proc_, by following its output through pipelines,
helper scripts, *sh -c* and wrappers such as *timeout*(1). What runs inside
*$(...)* without starting a new program, such as a function, counts as the shell
that reads the substitution. An _.envrc_ counts as the shell that *direnv*(1)
loads it into; use *--keep-for* there, or each reload takes one more name. Where
it cannot tell, as under *sudo*(8), it fails; use *--pid $$*.

A subshell, as in *( id=$(getname); work )*, holds its own name, and so does a job
in the background, as in *./serve $(getname) &*. A shell also forks to run a single
command, and expands that command's words in the fork: in a pipeline, and in bash
and zsh also for a here-document or another redirection. Then the script holds the
name.

Where a fork that the script waits for could be of either kind, the script holds the name
too. That is so for a stage of a pipeline in most shells, in bash only if the pipeline is
inside a subshell, and for every subshell in zsh. The exception is a script whose text
rules out the second kind:

- It calls *getname* only in plain assignments, such as *id=$(getname)*.
- No command with a pipe or a redirection has a substitution, except of *basename*,
  *cat*, *cut*, *date*, *dirname*, *echo*, *head*, *hostname*, *ls*, *nproc*, *printf*, *pwd*,
  *seq*, *tail*, *tr*, *uname*, *wc* or *whoami*.
- It runs no *eval* or *alias*, and the files that it sources meet these rules too. They must
  be named by a plain path, or as *"$(dirname "$0")/lib.sh"*. They are read when *getname*
  runs, so do not rewrite one that has defined a function which calls it.

In any other script, and in a shell that reads a terminal or a pipe, a loop over *( id=$(getname --max 1); work ) | tee log* finds its own
name still held, and fails with status 75. *getname --max 1 -- work | tee log* works
everywhere.

A script that reads a name and then exits frees it, even if it echoes it first.
To pass a name on, do not capture it. Conversely, a name that a script lets
through to its own output, as *getname | tee* does, goes to whatever collects
that output. Every program in a pipeline is taken to let it through, even
*xargs*(1). A file cannot be followed: in *./helper >file* the helper counts as
the sender, and frees the name as it exits.

# ORPHANS

*--orphans wait* and *--orphans kill* cover every descendant of the command, even
one that calls *setsid*(2) or forks twice. They need _/proc_, but no cgroup and no
privilege, and they do not go with *--no-fork*. What another program starts on the
command's behalf, as *systemd*(1), Docker or a running *tmux*(1) server does, is no
descendant. A descendant that the user may not signal is waited for.

*getname* exits when the last orphan has ended, with the command's status. Until
then it passes signals on to all orphans, Ctrl-C included. On a terminal, or with
*--verbose*, it says which processes it waits for.

The name is held by a process called *orphan-keeper*, which is the command's parent
and is outside its process group. Tables and messages show the command's PID, or once
that has ended an orphan's. JSON has the keeper's, and signals for that PID are passed on too. So SIGKILL for *getname*, for the command or for their
whole process group frees nothing early, and *kill* still ends the orphans. If only
*getname* is killed, the command runs on. If only the keeper is killed, *getname*
takes its place; where it cannot, as PID 1 or with children from before it started,
it leaves the name to the command alone, says so, and exits with 71. SIGKILL for both frees the name
at once, except as under *SANDBOXES*. So *kill*
spares the keeper of a nested job, which exits when that job's processes are gone.

# SANDBOXES

Processes share a pool only if they share its directory; see *GETNAME_DIR*.

A sandbox with its own PID namespace cannot see the processes of others. So in such a namespace, a
command's name also rests on a lock, which anybody can test, and the name of a killed sandbox comes
back in every other. *getname*, the command and one helper have the lock. The helper is the keeper, or
without one a child of *getname* called *job-locker*. The command inherits the lock as a descriptor
from 10 up. If it closes that, and both *getname* and the helper are killed, other sandboxes take it
for dead.

A printed name, a name of *--no-fork*, and a command outside any sandbox have no such lock. They are
freed only from their own PID namespace or from the host, or by *release --force*.

# SIGNALS

For signals and job control, *getname --* _command_ behaves as the command alone does.

A signal sent to *getname* is passed to the command. One from the terminal, or
from the command itself, is not. The two share a process group, so a signal
that another process sends to the whole group can reach the command twice;
*--no-fork* avoids that. SIGKILL and SIGSTOP cannot be passed on.

If SIGINT or SIGQUIT reaches *getname* and kills the command, *getname* dies of
it too, so that a shell abandons its loop. As a job of an interactive shell it dies
of whatever signal killed the command.

A command that makes a process group of its own, as *timeout*(1) does, still gets
Ctrl-C, Ctrl-\\ and Ctrl-Z, and may read the terminal. For that, *getname* puts a
process called *terminal-relay* into the new group, and the group is killed if
*getname* is.

The name ends with the job, even if *getname* is stopped at the time, as
after Ctrl-Z. As PID 1 it reaps orphans.

# OUTPUT

Standard output carries only the result. If the pool of a table does not exist, a
note on standard error names the nearest pool.

## On a terminal

These tables are for people, and may change from one release to the next. They are
cut to the terminal's width, unless *--verbose* is given. If they show the user's own
pools while a system pool is in use, a note names that pool.

*list*
	Each holder's value comes first and its label last, with its PART if any holder has
	taken one. A table of waiters shows
	what each wants, and its priority unless all are normal. With over ten waiters, it
	has one row for each user and priority, which shows the first of them and counts
	them in WAITING. *--verbose* shows every waiter, and adds the holder's NAME and the waiter's MAX.

*status*
	HELD and WAITING are counts. TAKEN lists the held values, and FREE the others.
	FREE is *-* unless the pool has configured values or a ceiling, since each
	caller otherwise brings its own. It leaves out the room that *--share* gives on
	a held item. *--verbose* adds the table that a pipe gets,
	with capacity, links, memory, wiring and a cluster pool's block.

## To a pipe or a file, and as JSON

These forms do not change, except that later releases may add JSON fields.

*list*
	A table of holders, and one of waiters if there are any. A last column, VALUE,
	is added if any holder's value is not its name, and WANTS if any waiter wants
	more than just a name below MAX. PRIORITY follows if any waiter's is not normal. With *--all*, the first column is POOL.

*list --json*
	An object with *pool*, *holders* and *waiters*. A holder has *name*, the string
	*value* and *part*, a fraction of that value up to 1, and appears once for each name. A waiter has *position*, *max*,
	*count*, *priority* and *wants*, a phrase. Both have *pid*, *uid*, *user*, *age* (seconds),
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
	*splitters*, *memory* (bytes), *wiring*, *order*, *daemon*, the arrays of strings
	*values* and *taken*, *shut*, and *block*, an object with *first*, *size* and
	*names* (over all hosts). *highest*, *max*, *values* and *block* may be null.

*--gpu status*
	A row for each GPU, with its index, model, memory in use and in all, and state:
	*free*, *held*, *busy outside*, *MIG*, *prohibited* or *faulty*. The row names the holder, or
	the outsider where it is known; further ones have lines of their own. The queue
	follows. A last table has each GPU's utilisation, the memory that its holders have
	RESERVED, and its compute processes with the memory that each USES. JOB is the PID of the
	holder that a process belongs to, or else *outsider*, *desktop*, *mps*, or *unknown*
	where a PID namespace hides the answer.

*--gpu status --json*
	An object with *scope*, *pool*, *gpus* and *waiters*. A GPU has *index*, *uuid*,
	*model*, *memory_total*, *memory_used*, *memory_free* and *memory_reserved* (bytes),
	*utilization* (percent), *state* (*free*, *held*, *busy*, *mig*, *prohibited* or *faulty*),
	*holders* and *processes*. Holders and waiters are as for *list*. A process has *pid*, *user*,
	*name*, *memory_used*, *role* (*job*, or a word of the column JOB) and *holder*, which is
	the name of its job's holder. What is not known is null.

*plan --json*
	An object with *participants*, *wiring*, *stages*, *splitters*, *depth* and
	*bound*.

# ENVIRONMENT

*GETNAME*, *GETNAME_INDEX*
	Set for the command: the value, and the bare name. With *--count*, both are
	lists.

*CUDA_VISIBLE_DEVICES*, *CUDA_DEVICE_ORDER*
	With *--gpu*, the first limits the candidates, and both are set for the command.

*GETNAME_POOL*
	The pool, unless *--pool* is given.

*GETNAME_SCOPE*
	A set of pools apart from the user's usual one, as for a test or a CI job.

*GETNAME_DIR*
	The directory of the pools, in place of _/dev/shm_, as for a sandbox that has the host's
	mounted elsewhere. It must be the absolute path of a directory on a tmpfs, or *getname* exits
	with 64. Setuid programs ignore it, and so do releases before 1.3.

*GETNAME_DEBUG*
	If it is 1, *getname* explains its decisions on standard error: which file is
	the pool, who is to hold a printed name and why, what can be inherited, and the
	result of each check.

*XDG_STATE_HOME*
	Where *--keep-for* has its files; by default _~/.local/state_. It is created if it is
	missing, but outside the home directory its parent must exist.

*GETNAME_TRUST_UID*
	The numeric ID of one more user whose system pools are trusted, beside root,
	the caller and the *getname* account of _/etc/passwd_. It is for a container
	that lacks the host's account.

# EXIT STATUS

The command's own, or 128 + _n_ if signal _n_ ended it; 126 if it cannot be
executed, and 127 if it was not found. See *SIGNALS* for when *getname* dies of the
command's signal instead, which a shell reports as the same status. Otherwise:

[[ 64
:< a mistake on the command line, in a variable or in a check, a request that the pool can never meet, no process to hold a printed name, or an enclosing GPU job that has ended
|  65
:  the segment or the file of *--keep-for* is damaged, foreign, or of a newer format
|  66
:  no such pool or path, or the name is not held
|  69
:  no such system pool, no block of a cluster pool, no answer from nvidia-smi, a waiter that cannot be cancelled, or the segment was removed while in use
|  71
:  out of shared memory, or another system error
|  73
:  the directory for the files of *--keep-for* is missing or read-only
|  74
:  standard output or the file of *--keep-for* cannot be written
|  75
:  no name came, the wait was cancelled, or the pool to be removed is in use
|  77
:  not permitted

# FILES

_/dev/shm/getname.SCOPE.POOL_
	A pool, unless *GETNAME_DIR* is set. The scope is *u* and the user's ID, or *system*, or *GETNAME_SCOPE*.
	A user who has another ID in a user namespace finds the same pool under both.
	_/dev/shm_ must keep locks as tmpfs does; an overlay is refused. Delete a
	pool with *getname remove*, never with *rm*(1). *systemd-logind*(8) deletes a user's pools
	at the last logout, unless *RemoveIPC=no* is set or the user lingers.

_$XDG_STATE_HOME/getname/HOST.SCOPE.POOL_
	The values that are kept for paths. HOST is a hash of _/etc/machine-id_, or else of the
	host's name. A caller with no such ID, as in some sandboxes, is refused if the pool has a file
	with another HOST. Do not edit the file.

# EXAMPLES

```
getname --gpu -- ./train
getname -p builds --max 4 --timeout 10m -- make
getname --gpu --count 2 -- ./train
getname --gpu --memory 20G -- ./evaluate
getname -p db --values a,b --share 4 -e PGHOST \\
    --check 'pg_isready -h "$GETNAME"' -- ./test
getname --port -I {} -- ./serve --port {}
getname --port --keep-for . -e WEB,API >ports.env
port=$(getname -p ranges --base 12000 --stride 10 --max 100 --port)
getname draw | dot -Tsvg >network.svg
```

# SEE ALSO

*getnamed*(8), *getname-cluster*(8), *libgetname*(3), *flock*(1)

_docs/upgrading.md_ in the source tree says what changes when an old release shares a pool.
