#!/bin/sh
# run.sh [PART...]: measures those parts, or all, and prints their tables. The latest figures of
# each part stay in bench/ in the build directory, unless SHRINK is set: SHRINK=20 is a trial,
# with a twentieth of the crowds and rounds.
# shellcheck disable=SC2317 # The functions are called by name.
set -eu
queue='busy growth queued-commands idle-waiters dead-holders stranded interrupted burst'
queue="$queue dead-waiters full-pool handles joining large-share"
all="names uncapped churn commands kept python node compactness collisions $queue"
getname=${top_builddir:?}/client/getname
getnamed=$top_builddir/daemon/getnamed
results=$top_builddir/bench

die() {
    echo "make bench: $*" >&2
    exit 1
}

needs() {
    command -v "$1" >/dev/null || die "$part needs $1; see docs/performance.md"
}

measure() {
    case $part in
    names | churn) needs redis-server ;;
    commands) needs sem ;;
    esac
    (cd "$files" && "$top_builddir/tests/bench/bench" "$part" "${SHRINK:-1}" "$getname" "$getnamed")
}

measure_python() {
    "${top_srcdir:?}/client/python/tests/build.sh" >&2
    (cd "$files" && GETNAME_SCOPE=$scope PYTHONPATH=$top_builddir/client/python/built/site \
        "${PYTHON:-/usr/bin/python3}" -B "$top_srcdir/client/python/bench.py" ${SHRINK:+0.1})
}

measure_node() {
    tools=$top_srcdir/build/tools/node/node_modules
    [ -d "$tools/get-port" ] || die 'node needs get-port, which scripts/bench installs'
    "$top_srcdir/client/node/tests/build.sh" >&2
    GETNAME_SCOPE=$scope NODE_PATH=$top_builddir/client/node/built/node_modules:$tools \
        node "$top_srcdir/client/node/bench.js" ${SHRINK:+0.1}
}

measure_collisions() {
    "$top_srcdir/tests/sched/build.sh" "$scratch/sched"
    for callers in 10 32 100 320 1000; do
        [ $((callers * ${SHRINK:-1})) -le 1000 ] || break
        for way in probe:a walk:w; do
            for pattern in lockstep random burst freeze; do
                said=$("$scratch/sched" --pattern $pattern --runs $((1000 / callers)) \
                    --threads $callers "j|${way#*:}")
                printf '%s\t%s\t%s\t%s\n' $pattern "${way%:*}" $callers "${said##* }"
            done
        done
    done
}

# In memory, so that the lock files are as quick as they can be.
files=$(mktemp -d /dev/shm/bench.XXXXXX)
scratch=$(mktemp -d)
scope=bench-$$
trap 'rm -rf "$files" "$scratch" /dev/shm/getname."$scope".*' EXIT
trap 'exit 1' HUP INT TERM

[ -z "${SHRINK:-}" ] || results=$scratch

parts=$(echo " ${*:-$all} " | sed "s/ queue / $queue /")
for part in $parts; do
    case " $all " in
    *" $part "*) ;;
    *) die "no part is called $part. There are: $all. 'queue' stands for those from busy on." ;;
    esac
done

mkdir -p "$results"
set --
for part in $parts; do
    printf '%s Measuring: %s\n' "$(date +%T)" "$part" >&2
    case $part in
    collisions | python | node) "measure_$part" ;;
    *) measure ;;
    esac >"$scratch/figures"
    mv "$scratch/figures" "$results/$part.tsv"
    set -- "$@" "$results/$part.tsv"
done
python3 "$top_srcdir/tests/bench/report.py" "$@"
