#!/bin/sh
# run.sh [PART...]: measures those parts, or all, and prints their tables. The latest figures of
# each part stay in bench/ in the build directory, unless SHRINK is set: SHRINK=20 is a trial,
# with a twentieth of the crowds and rounds. STATIC is a static getname to measure as well.
# shellcheck disable=SC2317 # The functions are called by name.
set -eu
queue='busy growth queued-commands idle-waiters killed dead-holders stranded interrupted burst'
queue="$queue dead-waiters full-pool handles joining large-share"
all="names uncapped paused churn commands sandboxed kept python node compactness collisions $queue"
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
    commands | sandboxed) needs sem ;;
    killed) build_python && build_node ;;
    esac
    (cd "$files" && "$@" "$top_builddir/tests/bench/bench" "${same_as:-$part}" "${SHRINK:-1}" \
        "$getname" "$getnamed" "${STATIC:-}")
}

# The commands again, in a PID namespace. Where none can be made, there are no figures.
measure_sandboxed() (
    same_as=commands
    set -- unshare --map-current-user --pid --fork --mount-proc
    "$@" true || exit 0
    measure "$@" >"$scratch/inside"
    sed -n 's/^C\t/sandboxed\t/p' "$scratch/inside"
)

build_python() {
    "${top_srcdir:?}/client/python/tests/build.sh" >&2
    export PYTHON="${PYTHON:-/usr/bin/python3}" PYTHONPATH="$top_builddir/client/python/built/site"
}

build_node() {
    tools=$top_srcdir/build/tools/node/node_modules
    "$top_srcdir/client/node/tests/build.sh" >&2
    export NODE_PATH="$top_builddir/client/node/built/node_modules:$tools"
}

measure_python() {
    build_python
    (cd "$files" && GETNAME_SCOPE=$scope "$PYTHON" -B "$top_srcdir/client/python/bench.py" ${SHRINK:+0.1})
}

measure_node() {
    build_node
    [ -d "$tools/get-port" ] || die 'node needs get-port, which scripts/bench installs'
    GETNAME_SCOPE=$scope node "$top_srcdir/client/node/bench.js" ${SHRINK:+0.1}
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
    collisions | sandboxed | python | node) "measure_$part" ;;
    *) measure ;;
    esac >"$scratch/figures"
    mv "$scratch/figures" "$results/$part.tsv"
    set -- "$@" "$results/$part.tsv"
done
python3 "$top_srcdir/tests/bench/report.py" "$@"
