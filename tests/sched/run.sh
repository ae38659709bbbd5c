#!/bin/sh
# Runs the library's source under the scheduler. With "long", the larger explorations.
# shellcheck disable=SC2317 # The functions are called through check.
# shellcheck source=tests/tap.sh
. "${top_srcdir:?}/tests/tap.sh"
needs cc
"$top_srcdir/tests/sched/build.sh" "$scratch/sched" || exit

sound() {
    check "sched $*:" "$scratch/sched" "$@"
}

# fails_again ARGUMENT...: the mutant must fail, and fail alike when replayed as it advises.
fails_again() {
    "$top_srcdir/tests/sched/build.sh" "$scratch/mutant" "$file" "$mutation" || return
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

if [ "${1:-}" = long ]; then
    sound --deaths 1 'j|ar' 'j|ar' 'j|er'
    sound --deaths 1 'j|arar' 'j|arar'
    sound --buffers 'j|er' 'j|er' 'j|er'
    sound --cap 1 --deaths 1 'j|qr' 'j|qr'
    sound --cap 1 --buffers 'j|qr' 'j|qr'
    sound --cap 2 --deaths 1 'ja|r' 'j|t' 'j|t'
    finish
fi

# The paper's three properties of a splitter.
sound --one-shot 'j|e'
sound --one-shot 'j|e' 'j|e'
sound --one-shot 'j|e' 'j|e' 'j|e'

# Every schedule, with a crash at every step.
for wiring in tight paper grid; do
    sound --wiring $wiring --deaths 2 'j|ar' 'j|ar'
    sound --wiring $wiring --deaths 2 'j|wr' 'j|wr'
done
sound --wiring paper --deaths 1 'j|w' 'j|w' 'j|w'
sound --deaths 1 'ja|r' 'j|a' 'j|a'
sound --deaths 1 'j|ar' 'j|er' 'j|er'
sound --deaths 1 'j|erer' 'j|erer' 'j|s'
sound --records 1 --deaths 2 jerp jerp s
sound --pinned 15 --deaths 2 'ja|r' 'j|ar'
sound --cap 2 --deaths 1 'j|tr' 'j|tr'
sound --cap 1 --deaths 1 'ja|r' 'j|t'
sound --cap 1 'j|qr' 'j|qr'
sound --cap 1 --fair 'ja|r' 'jq|r' 'j|tr'
sound --cap 1 --deaths 1 'ja|r' 'jq|r' 'jq|r'

# Every schedule, with store buffers.
sound --buffers --deaths 1 'j|ar' 'j|ar'
sound --buffers --pinned 15 'ja|r' 'j|a'
sound --buffers --cap 1 'ja|r' 'j|qr'
sound --buffers --cap 1 'ja|' 'j|i' 'j|i'

# Seeded schedules.
for wiring in tight paper grid; do
    for pattern in random lockstep burst freeze; do
        set -- --wiring $wiring --pattern $pattern
        sound "$@" --threads 256 jarar
        sound "$@" --threads 256 jwrw
        sound "$@" --threads 24 --runs 100 --deaths 4 --buffers jararpjar jsa jwrw
    done
done
for pattern in random lockstep burst freeze; do
    set -- --pattern $pattern
    sound "$@" --threads 256 --cap 256 jt
    sound "$@" --threads 256 --cap 4 jqr
    sound "$@" --threads 6 --cap 6 --runs 300 jtrtrt
    sound "$@" --threads 9 --cap 2 --runs 300 --buffers jqrqr jtrtr jir
    sound "$@" --threads 12 --cap 2 --runs 300 --deaths 3 jqrqr jtrtr jir jar
done

mutant 'no second look at the door' network/splitter.h \
    's/if (shared_load(&v.splitter->door) != 0) {/if (false) {/' share 'j|a' 'j|a'
mutant 'no look at last' network/splitter.h \
    's/if (shared_load(&v.splitter->last) != v.me.index)/if (false)/' share \
    --pattern random --runs 100 ja ja
mutant 'no stamp' network/splitter.h \
    's/return count << STAMP_INDEX_BITS | (me.index + 1)/return 1/' 'share|held name is open' \
    'j|erer' 'j|ere'
mutant 'no fence after last' network/splitter.h '/shared_fence.*last/d' share --buffers 'j|e' 'j|e'
mutant 'no fence after the door' network/splitter.h '/shared_fence.*door/d' share --buffers 'j|e' 'j|e'
mutant 'no fence on leaving' network/splitter.h '/shared_fence.*leave/d' 'closed door' \
    --buffers 'j|er' 'j|er'
mutant 'no fence before a look' protocol/queue.c '/shared_fence.*look/d' 'lost wake-up' \
    --buffers --cap 1 'ja|rar' 'jq|r'
mutant 'no fence on leaving the queue' protocol/queue.c '/shared_fence.*dequeue/d' 'queue is empty' \
    --buffers --cap 1 'ja|' 'j|i' 'j|i'
mutant 'no second look at a block' protocol/probe.c 's/int s = first_open.*/int s = -EAGAIN;/' hint \
    --pinned 15 'ja|r' 'j|a'
mutant 'full after one pass' protocol/capped.c 's/first == second/true/;s/if (found_none(s))/if (false)/' \
    'false full' --cap 2 'ja|rwrw' 'j|t'
mutant 'a newcomer ignores the queue' protocol/capped.h 's/gn_queue_busy(view)/false/' jumped \
    --cap 1 --fair 'ja|r' 'jq|r' 'j|tr'
mutant 'the walk leaves each grid at once' network/network.c 's/route->diagonal + 1 < stage.side/false/' \
    'name .* past the bound' --records 64 --pattern lockstep --threads 8 jw
mutant 'leaving dawdles' network/splitter.h 's/^    .open = shared_load/for (int i = 0; i < 999; i++)&/' \
    'steps are past the bound' --pattern lockstep --threads 4 jw
finish
