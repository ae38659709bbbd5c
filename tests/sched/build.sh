#!/bin/sh
# build.sh OUTPUT [FILE SED-SCRIPT [BASE]]: builds the scheduler, with its objects in OUTPUT.build.
# Given a file below lib/, builds from a mutated copy, and reuses what it can of the build BASE.
#
# The flags are fixed, but for $SCHED_DEFINES. The machine copies and compares stacks, which
# sanitizers do not survive; and inlining leaves dead values there, which make equal states differ.
set -eu
output=$1
mutated=${2:-}
sched=${top_srcdir:?}/tests/sched
build=$output.build
lib=$build/lib

rm -rf "$build"
mkdir -p "$lib"
cp -R "$top_srcdir/lib/." "$lib"
chmod -R u+w "$lib"
if [ -n "$mutated" ]; then
    rm -f "$lib/$mutated"
    sed "$3" "$top_srcdir/lib/$mutated" >"$lib/$mutated"
    if cmp -s "$top_srcdir/lib/$mutated" "$lib/$mutated"; then
        echo "the mutation no longer matches lib/$mutated" >&2
        exit 1
    fi
fi

for source in "$lib"/network/*.c "$lib"/protocol/*.c "$lib"/request/[!p]*.c "$lib"/util/*.c \
    "$sched"/*.c; do
    name=$(basename "$source" .c)
    optimise='-O1 -fno-inline'
    [ "$name" != machine ] || optimise='-O2 -fcf-protection=none'
    if [ $# -gt 3 ] && ! grep -qF "lib/$mutated" "$4.build/$name.d"; then
        cp "$4.build/$name.o" "$build"
    else
        # shellcheck disable=SC2086 # Both are lists.
        cc -std=c11 -D_GNU_SOURCE -DGETNAME_SCHEDULED ${SCHED_DEFINES:-} $optimise -MMD \
            -I"$lib" -I"$sched" -c -o "$build/$name.o" "$source"
    fi
done
cc -Wl,-z,now,--wrap=gn_probe_by_rank \
    -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free,--wrap=strndup -o "$output" "$build"/*.o
