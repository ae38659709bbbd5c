#!/bin/sh
# run.sh SECONDS: runs each fuzzer for that long. A failing input is left in the current directory.
# shellcheck disable=SC2317 # The function is called through check.
# shellcheck source=tests/tap.sh
. "${top_srcdir:?}/tests/tap.sh"
needs clang
seconds=$1

# fuzz NAME SOURCE-OR-FLAG...
fuzz() {
    name=$1
    shift
    clang -std=c11 -g -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
        -D_GNU_SOURCE -DSYSCONFDIR='""' -DLOCALSTATEDIR='""' -I"$top_srcdir/lib" -I"$top_srcdir/daemon" \
        -I"$top_srcdir/tests/support" -o "$scratch/fuzzer" "$top_srcdir/tests/fuzz/$name.c" \
        "$top_srcdir/tests/support/sandbox.c" "$top_srcdir"/lib/*.c "$top_srcdir"/lib/*/*.c "$@" &&
        "$scratch/fuzzer" -seed=1 -max_len=600 -timeout=20 -max_total_time="$seconds" "$scratch/$name"
}

mkdir "$scratch/segment" "$scratch/request" "$scratch/config"
sed 's/^;\([a-z[]\)/\1/; /^;/d' "$top_srcdir/systemd/getnamed.conf" >"$scratch/config/sample"
printf '\0\2\0\0a,b,0..3,a\0\0\1\1\0b\nc,2' >"$scratch/request/sample"
check 'fuzz segment:' fuzz segment
check 'fuzz request:' fuzz request
check 'fuzz config:' fuzz config "$top_srcdir/daemon/config.c" \
    "$top_srcdir/daemon/log.c" "$top_srcdir/daemon/setting.c" "$top_srcdir/daemon/textfile.c"
finish
