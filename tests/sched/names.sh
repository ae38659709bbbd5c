# shellcheck shell=sh
# For run.sh: names with no max.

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
long sound --deaths 1 'j|ar' 'j|ar' 'j|er'
long sound --deaths 1 'j|arar' 'j|arar'

# Every schedule, with store buffers.
quick sound --buffers --deaths 1 'j|ar' 'j|ar'
quick sound --buffers --pinned 15 'ja|r' 'j|a'
long sound --buffers 'j|er' 'j|er' 'j|er'

# Every schedule with a few switches, for more callers.
full sound --dense --switches 3 'j|ar' 'j|ar' 'j|ar'
long sound --switches 2 --deaths 1 'j|a' 'j|a' 'j|a' 'j|w'

# Seeded schedules.
for wiring in tight paper grid; do
    for pattern in random lockstep burst freeze; do
        set -- --wiring $wiring --pattern $pattern
        full sound "$@" --threads 256 jarar
        full sound "$@" --threads 256 jwrw
        quick sound "$@" --threads 24 --runs 100 --deaths 4 --buffers jararpjar jsa jwrw
    done
done

# Dense names: on arrival in an empty pool, in one with holders and gaps, and under churn.
# arrive WIRING RUNS SCRIPT...
arrive() {
    wiring=$1 runs=$2
    shift 2
    sound --wiring "$wiring" --pattern lockstep --packed "$@"
    for pattern in random burst freeze; do
        sound --wiring "$wiring" --pattern $pattern --dense --runs "$runs" "$@"
    done
}

# dense WIRING CALLERS RUNS ROUNDS
dense() {
    arrive "$1" "$3" "$2*j|a"
    arrive "$1" "$3" --threads $(($2 * 3 / 2)) 'ja||' '2*j||a' 'ja|r|' '2*j||a'
    for pattern in lockstep random burst freeze; do
        sound --wiring "$1" --pattern $pattern --dense --rounds "$4" "$2*j|ar"
    done
}

full dense tight 1000 1 2
full arrive paper 1 '1000*j|a'
full arrive grid 1 '1000*j|a'
for wiring in tight paper grid; do
    quick dense $wiring 10 30 200
    quick dense $wiring 100 1 3
    full dense $wiring 100 5 30
    long dense $wiring 1000 3 10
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
full mutant 'no fence after last' network/splitter.h '/shared_fence.*last/d' share --buffers 'j|e' 'j|e'
full mutant 'no fence after the door' network/splitter.h '/shared_fence.*door/d' share --buffers 'j|e' 'j|e'
full mutant 'no fence on leaving' network/splitter.h '/shared_fence.*leave/d' 'closed door' \
    --buffers 'j|er' 'j|er'
full mutant 'no second look at a block' protocol/probe.c 's/int name = first_open.*/int name = -EAGAIN;/' hint \
    --pinned 15 'ja|r' 'j|a'
full mutant 'the walk leaves each grid at once' network/network.c 's/route->diagonal + 1 < stage.side/false/' \
    'name .* past the bound' --records 64 --pattern lockstep --threads 8 jw
full mutant 'leaving dawdles' network/splitter.h 's/^    .open = shared_load/for (int i = 0; i < 999; i++)&/' \
    'steps are past the bound' --pattern lockstep --threads 4 jw
full mutant 'a loser walks at once' protocol/handle.c 's/RETRIES = 8/RETRIES = 0/' 'not dense' \
    --dense --pattern lockstep --threads 100 'j|a'
full mutant 'seekers have no rank' protocol/probe.c '/census.rank += /d' 'not dense' \
    --dense --pattern lockstep --threads 100 'j|a'
full mutant 'a retry goes by records, not by those in play' protocol/probe.c \
    's/in_play += .*/in_play++;/;s/rank += seeks &&/rank +=/' 'a retry at' \
    --pattern random --runs 50 --threads 32 'j|a' 'j|' 'j|' 'j|' 'j|' 'j|' 'j|' 'j|' 'j|' 'j|' 'j|'
full mutant 'a seeker keeps its mark' protocol/handle.c '/flags, 0)/d' 'left marked' 'j|a' 'j|a'
