#!/bin/sh
# run.sh [full|long]: checks the Spin models, and that each seeded bug breaks one.
# shellcheck disable=SC2317 # The functions are called through check.
# shellcheck source=tests/tap.sh
. "${top_srcdir:?}/tests/tap.sh"
# shellcheck source=tests/sched/levels.sh
. "$top_srcdir/tests/sched/levels.sh"
needs spin cc
cp "$top_srcdir"/tests/model/*.pm[lh] "$scratch"

# verify MODEL SPIN-OPTION...: leaves the verifier's report in $scratch/report.
verify() (
    cd "$scratch" && rm -f report || exit
    model=$1
    shift
    spin "$@" -a "$model.pml" &&
        cc "$optimise" -w -DSAFETY -DHC4 -DMEMLIM=16000 -o pan pan.c &&
        ./pan -m100000 -w"$hash_bits" >report
)

holds() {
    verify "$@" && cat "$scratch/report" &&
        grep -q 'errors: 0$' "$scratch/report" &&
        ! grep -qE 'too small|not completed|MEMLIM' "$scratch/report" &&
        sed -n 's/^ *\([0-9.e+]*\) states, stored.*/(\1 states)/p' "$scratch/report"
}

breaks() {
    verify "$@" && grep -q '^pan:1: assertion violated' "$scratch/report"
}

sound() {
    check "$*" holds "$@"
}

bug() {
    what=$1
    shift
    check "bug is caught: $what" breaks "$@"
}

optimise=-O1 hash_bits=24
quick sound records -DN=2 -DROUNDS=2 -DCRASHES=1
full sound records -DN=3 -DR=1 -DROUNDS=1 -DCRASHES=2
full sound hints -DN=2 -DROUNDS=2 -DCRASHES=2
full sound values -DN=3 -DROUNDS=1
full sound sharing -DN=3 -DROUNDS=1
full sound sharing -DN=2 -DROUNDS=2
full sound queue -DN=2 -DMAXES=21 -DROUNDS=2 -DCRASHES=1 -DINTERRUPTS=1
full sound queue -DN=3 -DMAXES=111 -DSTAGED=3 -DCRASHES=1 -DINTERRUPTS=1
full sound queue -DN=3 -DMAXES=111 -DSTAGED=2 -DINTERRUPTS=1
full sound queue -DN=3 -DMAXES=221 -DSTAGED=3 -DCRASHES=1 -DTIMERS=1
full sound queue -DN=4 -DMAXES=2212 -DSTAGED=4 -DCRASHES=1 -DSLOW=1

# These searches are short, and optimising their verifiers would take longer than it saves.
optimise=-O0
quick sound values -DN=2 -DROUNDS=2 -DCRASHES=1
quick sound sharing -DN=2 -DROUNDS=1
quick sound queue -DN=2 -DMAXES=11 -DCRASHES=1 -DTIMERS=1 -DINTERRUPTS=1

full bug 'tidy stores instead of swapping' records -DBUG=1 -DN=2 -DROUNDS=2
full bug 'the record names the splitter too late' records -DBUG=2 -DN=2 -DROUNDS=2
full bug 'no stamp' records -DBUG=3 -DN=2 -DROUNDS=2
quick bug 'no look at last' records -DBUG=4 -DN=2 -DROUNDS=1
full bug 'no tidy on leaving' records -DBUG=5 -DN=2 -DROUNDS=1
full bug 'no second look at the door' records -DBUG=6 -DN=2 -DROUNDS=1
full bug 'the sweeper ignores the generation' records -DBUG=7 -DN=2 -DR=1 -DROUNDS=2
full bug 'the sweeper vacates first' records -DBUG=8 -DN=1 -DROUNDS=1 -DCRASHES=1
full bug 'no look at a record after locking it' records -DBUG=9 -DN=2 -DR=1 -DROUNDS=1 -DCRASHES=1
full bug 'stamps restart with each generation' records -DBUG=10 -DN=2 -DROUNDS=2
full bug 'the sweeper leaves the hint' hints -DBUG=11 -DN=2 -DROUNDS=1 -DCRASHES=1
full bug 'the opener leaves the hint' hints -DBUG=12 -DN=2 -DROUNDS=1
full bug 'the record does not name the group' hints -DBUG=13 -DN=2 -DROUNDS=1 -DCRASHES=1
full bug 'no second look at the group' hints -DBUG=14 -DN=2 -DROUNDS=1
full bug 'a wake-up leaves woken_at clear' queue -DBUG=15 -DN=2 -DMAXES=11
full bug 'quiet is noted while somebody waits' queue -DBUG=16 -DN=2 -DMAXES=11 -DROUNDS=2
quick bug 'a waiter sleeps without a scan' queue -DBUG=17 -DN=2 -DMAXES=11
set -- -DN=3 -DMAXES=111 -DSTAGED=3
full bug 'a waiter leaves without waking anybody' queue -DBUG=18 "$@" -DINTERRUPTS=1
full bug 'a wake-up is never repeated' queue -DBUG=19 "$@" -DCRASHES=1
set -- -DN=4 -DMAXES=2212 -DSTAGED=4 -DCRASHES=1 -DSLOW=1
full bug 'a waiter that leaves does not wake the first sleeper' queue -DBUG=20 "$@"
full bug 'a periodic sweep covers only its own max' queue -DBUG=21 "$@"
full bug 'a periodic sweep follows only an unbroken sleep' queue -DBUG=22 "$@"
set -- -DN=2 -DROUNDS=1
full bug 'a published value goes unchecked' values -DBUG=23 "$@"
full bug 'mixed is never set' values -DBUG=24 "$@"
full bug 'mixed is set after the check' values -DBUG=25 "$@"
full bug 'the check comes before the splitter' values -DBUG=26 "$@"
full bug 'a published value outlasts its name' values -DBUG=27 "$@"
full bug "the other holders' shares are ignored" sharing -DBUG=28 "$@"
full bug 'slots are compared, but holders not counted' sharing -DBUG=29 "$@"
full bug 'the share is published after the check' sharing -DBUG=30 "$@"

optimise=-O2 hash_bits=29
long sound records -DN=3 -DR=2 -DROUNDS=1 -DCRASHES=2
long sound records -DN=2 -DROUNDS=3 -DCRASHES=1
long sound hints -DN=3 -DROUNDS=1 -DCRASHES=1
long sound values -DN=3 -DROUNDS=1 -DCRASHES=1
long sound queue -DN=2 -DMAXES=11 -DROUNDS=2 -DCRASHES=1 -DTIMERS=1 -DINTERRUPTS=1
long sound queue -DN=3 -DMAXES=111 -DSTAGED=2 -DCRASHES=1 -DINTERRUPTS=1
finish
