#!/bin/sh
# run.sh [full|long]: runs the library's source under the scheduler. The levels do not overlap.
# shellcheck disable=SC2317 # The functions are called through check.
# shellcheck source=tests/tap.sh
. "${top_srcdir:?}/tests/tap.sh"
# shellcheck source=tests/sched/levels.sh
. "$top_srcdir/tests/sched/levels.sh"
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

# The paper's three properties of a splitter.
quick sound --one-shot 'j|e'
quick sound --one-shot 'j|e' 'j|e'
quick sound --one-shot 'j|e' 'j|e' 'j|e'

# Every schedule, with a crash at every step.
for wiring in tight paper grid; do
    quick sound --wiring $wiring --deaths 2 'j|wr' 'j|wr'
done
full sound --wiring paper --deaths 1 'j|w' 'j|w' 'j|w'
full sound --deaths 1 'ja|r' 'j|a' 'j|a'
full sound --deaths 1 'j|ar' 'j|er' 'j|er'
full sound --deaths 1 'j|erer' 'j|erer' 'j|s'
full sound --records 1 --deaths 2 jerp jerp s
quick sound --pinned 15 --deaths 2 'ja|r' 'j|ar'
full sound --cap 2 --deaths 1 'j|tr' 'j|tr'
quick sound --cap 1 --deaths 1 'ja|r' 'j|t'
full sound --cap 1 'j|qr' 'j|qr'
quick sound --cap 1 --fair 'ja|r' 'jq|r' 'j|tr'
full sound --cap 1 --deaths 1 'ja|r' 'jq|r' 'jq|r'

# Every schedule, with store buffers.
quick sound --buffers --deaths 1 'j|ar' 'j|ar'
quick sound --buffers --pinned 15 'ja|r' 'j|a'
full sound --buffers --cap 1 'ja|r' 'j|qr'
full sound --buffers --cap 1 'ja|' 'j|i' 'j|i'

# Seeded schedules.
for wiring in tight paper grid; do
    for pattern in random lockstep burst freeze; do
        set -- --wiring $wiring --pattern $pattern
        full sound "$@" --threads 256 jarar
        full sound "$@" --threads 256 jwrw
        quick sound "$@" --threads 24 --runs 100 --deaths 4 --buffers jararpjar jsa jwrw
    done
done
for pattern in random lockstep burst freeze; do
    set -- --pattern $pattern
    full sound "$@" --threads 256 --cap 256 jt
    full sound "$@" --threads 256 --cap 4 jqr
    full sound "$@" --threads 6 --cap 6 --runs 300 jtrtrt
    full sound "$@" --threads 9 --cap 2 --runs 300 --buffers jqrqr jtrtr jir
    full sound "$@" --threads 12 --cap 2 --runs 300 --deaths 3 jqrqr jtrtr jir jar
done

# Dense names: on arrival in an empty pool, in one with holders and gaps, and under churn.
# dense WIRING CALLERS RUNS ROUNDS
dense() {
    for pattern in lockstep random burst freeze; do
        runs=$3 rule=--dense
        [ "$pattern" != lockstep ] || runs=1 rule=--packed
        how="--wiring $1 --pattern $pattern"
        # shellcheck disable=SC2086 # $how is a list.
        {
            sound $how $rule --runs "$runs" --threads "$2" 'j|a'
            sound $how $rule --runs "$runs" --threads $(($2 * 3 / 2)) \
                'ja||' 'j||a' 'j||a' 'ja|r|' 'j||a' 'j||a'
            sound $how --dense --rounds "$4" --threads "$2" 'j|ar'
        }
    done
}
for wiring in tight paper grid; do
    quick dense $wiring 10 30 200
    quick dense $wiring 100 1 3
    full dense $wiring 100 10 50
    full dense $wiring 1000 1 2
    long dense $wiring 1000 5 30
    quick sound --wiring $wiring --dense --deaths 2 'j|ar' 'j|ar'
    quick sound --wiring $wiring --deaths 1 'j|ar' 'j|wr'
done

full mutant 'no second look at the door' network/splitter.h \
    's/if (shared_load(&v.splitter->door) != 0) {/if (false) {/' share 'j|a' 'j|a'
full mutant 'no look at last' network/splitter.h \
    's/if (shared_load(&v.splitter->last) != v.me.index)/if (false)/' share \
    --pattern random --runs 100 ja ja
full mutant 'no stamp' network/splitter.h \
    's/return count << STAMP_INDEX_BITS | (me.index + 1)/return 1/' 'share|held name is open' \
    'j|erer' 'j|ere'
quick mutant 'no fence after last' network/splitter.h '/shared_fence.*last/d' share --buffers 'j|e' 'j|e'
full mutant 'no fence after the door' network/splitter.h '/shared_fence.*door/d' share --buffers 'j|e' 'j|e'
full mutant 'no fence on leaving' network/splitter.h '/shared_fence.*leave/d' 'closed door' \
    --buffers 'j|er' 'j|er'
full mutant 'no fence before a look' protocol/queue.c '/shared_fence.*look/d' 'lost wake-up' \
    --buffers --cap 1 'ja|rar' 'jq|r'
full mutant 'no fence on leaving the queue' protocol/queue.c '/shared_fence.*dequeue/d' 'queue is empty' \
    --buffers --cap 1 'ja|' 'j|i' 'j|i'
full mutant 'no second look at a block' protocol/probe.c 's/int s = first_open.*/int s = -EAGAIN;/' hint \
    --pinned 15 'ja|r' 'j|a'
full mutant 'full after one pass' protocol/capped.c 's/first == second/true/;s/if (found_none(s))/if (false)/' \
    'false full' --cap 2 'ja|rwrw' 'j|t'
full mutant 'a newcomer ignores the queue' protocol/capped.h 's/gn_queue_busy(view)/false/' jumped \
    --cap 1 --fair 'ja|r' 'jq|r' 'j|tr'
full mutant 'the walk leaves each grid at once' network/network.c 's/route->diagonal + 1 < stage.side/false/' \
    'name .* past the bound' --records 64 --pattern lockstep --threads 8 jw
full mutant 'leaving dawdles' network/splitter.h 's/^    .open = shared_load/for (int i = 0; i < 999; i++)&/' \
    'steps are past the bound' --pattern lockstep --threads 4 jw
full mutant 'a loser walks at once' protocol/participant.c 's/RETRIES = 8/RETRIES = 0/' 'not dense' \
    --dense --pattern lockstep --threads 100 'j|a'
full mutant 'seekers have no rank' protocol/probe.c '/census.rank += /d' 'not dense' \
    --dense --pattern lockstep --threads 100 'j|a'
full mutant 'a retry goes by records, not by those in play' protocol/probe.c \
    's/in_play += .*/in_play++;/;s/rank += seeks &&/rank +=/' 'a retry at' \
    --pattern random --runs 50 --threads 32 'j|a' 'j|' 'j|' 'j|' 'j|' 'j|' 'j|' 'j|' 'j|' 'j|' 'j|'
full mutant 'a seeker keeps its mark' protocol/participant.c '/intent, 0)/d' 'left marked' 'j|a' 'j|a'

long sound --deaths 1 'j|ar' 'j|ar' 'j|er'
long sound --deaths 1 'j|arar' 'j|arar'
long sound --buffers 'j|er' 'j|er' 'j|er'
long sound --cap 1 --deaths 1 'j|qr' 'j|qr'
long sound --cap 1 --buffers 'j|qr' 'j|qr'
long sound --cap 2 --deaths 1 'ja|r' 'j|t' 'j|t'
finish
