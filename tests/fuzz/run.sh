#!/bin/sh
# run.sh SECONDS: runs each fuzzer for that long. A failing input is left in the current directory.
# shellcheck disable=SC2317 # The function is called through check.
# shellcheck source=tests/tap.sh
. "${top_srcdir:?}/tests/tap.sh"
needs clang
seconds=$1

compile() {
    clang -std=c11 -g -O1 -fno-sanitize-recover=all -D_GNU_SOURCE -DSYSCONFDIR='""' \
        -DLOCALSTATEDIR='""' -DPACKAGE_VERSION='""' -I"$top_srcdir/lib" -I"$top_srcdir/daemon" \
        -I"$top_srcdir/tests/support" "$@"
}

# The library is compiled once for all the fuzzers. Its folders repeat file names, so the objects
# are numbered.
objects=0
for source in "$top_srcdir"/lib/*.c "$top_srcdir"/lib/*/*.c "$top_srcdir/tests/support/sandbox.c"; do
    objects=$((objects + 1))
    compile -fsanitize=fuzzer-no-link,address,undefined -c -o "$scratch/$objects.o" "$source" || exit
done

# fuzz NAME [SOURCE...]: long inputs are tried at once, since a short run would never reach them.
fuzz() {
    name=$1
    shift
    compile -fsanitize=fuzzer,address,undefined -o "$scratch/fuzzer" \
        "$top_srcdir/tests/fuzz/$name.c" "$scratch"/*.o "$@" &&
        "$scratch/fuzzer" -seed=1 -max_len=600 -len_control=0 -timeout=20 \
            -max_total_time="$seconds" "$scratch/$name"
}

mkdir "$scratch/segment" "$scratch/request" "$scratch/config"
sed 's/^;\([a-z[]\)/\1/; /^;/d' "$top_srcdir/systemd/getnamed.conf" >"$scratch/config/sample"
printf '\0\2\0\0\0\0\0a,b,0..3,a\0\0\1\1\0\0\0\0b\nc,2' >"$scratch/request/sample"
check 'fuzz segment:' fuzz segment
check 'fuzz request:' fuzz request
check 'fuzz config:' fuzz config "$top_srcdir"/daemon/common/*.c
finish
