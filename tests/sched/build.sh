#!/bin/sh
# build.sh OUTPUT [FILE SED-SCRIPT]: builds the scheduler, from a mutated lib/FILE if one is given.
#
# The flags are fixed. The machine copies and compares stacks, which sanitizers do not
# survive; and inlining leaves dead values there, which make equal states look different.
set -eu
output=$1
sched=${top_srcdir:?}/tests/sched
lib=$output.lib
flags="-std=c11 -g -D_GNU_SOURCE -DGETNAME_SCHEDULED -I$lib -I$sched ${SCHED_DEFINES:-}"

mkdir "$lib"
trap 'rm -rf "$lib"' EXIT
cp -R "$top_srcdir/lib/." "$lib"
chmod -R u+w "$lib"
if [ $# -gt 1 ]; then
    rm -f "$lib/$2"
    sed "$3" "$top_srcdir/lib/$2" >"$lib/$2"
    if cmp -s "$top_srcdir/lib/$2" "$lib/$2"; then
        echo "the mutation no longer matches lib/$2" >&2
        exit 1
    fi
fi

set -- "$lib"/network/*.c "$lib"/protocol/*.c
for file in "$sched"/*.c; do
    [ "$file" = "$sched/machine.c" ] || set -- "$@" "$file"
done
# shellcheck disable=SC2086 # $flags is a list.
{
    cc $flags -O2 -fcf-protection=none -c -o "$lib/machine.o" "$sched/machine.c"
    cc $flags -O1 -fno-inline -Wl,-z,now,--wrap=gn_probe_by_rank -o "$output" "$lib/machine.o" "$@"
}
