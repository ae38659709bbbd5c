#!/bin/sh
# run.sh [full|long]: runs the library's source under the scheduler. The levels do not overlap.
# shellcheck disable=SC2317 # The functions are called through check.
# shellcheck source=tests/tap.sh
. "${top_srcdir:?}/tests/tap.sh"
# shellcheck source=tests/sched/levels.sh
. "$top_srcdir/tests/sched/levels.sh"
needs cc
sched=$top_srcdir/tests/sched

# Short batches of waiters, and a front in small pools, so that a few threads reach their ends.
export SCHED_DEFINES='-DITERATOR_BATCH=2 -DFRONT_WINDOW_MIN=6'
build() {
    "$sched/build.sh" "$scratch/sched" || exit
}

sound() {
    check "sched $*:" "$scratch/sched" "$@"
}

# fails_again ARGUMENT...: the library must pass, and the mutant fail, and fail alike in a replay.
fails_again() {
    "$scratch/sched" "$@" || return
    "$sched/build.sh" "$scratch/mutant" "$file" "$mutation" "$scratch/sched" || return
    "$scratch/mutant" "$@" >"$scratch/first" && return 1
    replay=$(sed -n 's/^replay by adding: //p' "$scratch/first")
    # shellcheck disable=SC2086 # $replay is a list.
    "$scratch/mutant" "$@" $replay >"$scratch/second"
    cmp "$scratch/first" "$scratch/second" && [ -n "$replay" ] &&
        sed -n 's/^FAILED: //p' "$scratch/first" | grep -E "$expected"
}

# mutant DESCRIPTION FILE SED-SCRIPT EXPECTED-FAILURE ARGUMENT...
mutant() {
    description=$1 file=$2 mutation=$3 expected=$4
    shift 4
    check "mutant is caught: $description:" fails_again "$@"
}

build
# shellcheck source=tests/sched/names.sh
. "$sched/names.sh"
# shellcheck source=tests/sched/queue.sh
. "$sched/queue.sh"
# shellcheck source=tests/sched/requests.sh
. "$sched/requests.sh"

SCHED_DEFINES=
build
# shellcheck source=tests/sched/load.sh
. "$sched/load.sh"
finish
