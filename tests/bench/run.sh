#!/bin/sh
# Measures everything, prints the tables, and leaves bench.tsv and two plots in the build directory.
set -eu
bench=${top_srcdir:?}/tests/bench
results=${top_builddir:?}/bench.tsv

for program in redis-server sem flock gnuplot python3; do
    if ! command -v "$program" >/dev/null; then
        echo "make bench needs $program; see docs/performance.md" >&2
        exit 1
    fi
done

# In memory, so that the lock files are as quick as they can be.
files=$(mktemp -d /dev/shm/bench.XXXXXX)
tools=$(mktemp -d)
trap 'rm -rf "$files" "$tools"' EXIT
trap 'exit 1' HUP INT TERM

echo 'Measuring, for some four minutes. Leave the machine idle.' >&2
(cd "$files" && "$top_builddir/tests/bench/bench" "$top_builddir/client/getname" \
    "$top_builddir/daemon/getnamed") >"$results"

"$top_srcdir/tests/sched/build.sh" "$tools/sched"
for wiring in tight paper grid; do
    for holders in 10 32 100 320 1000; do
        for way in probe:a walk:w; do
            said=$("$tools/sched" --wiring $wiring --pattern lockstep --threads $holders "j|${way#*:}")
            printf 'lockstep\t%s\t%s\t%s\n' "$wiring-${way%:*}" $holders "${said##* }"
        done
    done
done >>"$results"

python3 "$bench/report.py" "$results"
cd "$top_builddir"
gnuplot "$bench/plots.gnuplot"
