#!/bin/sh
# storm.sh [KILLS]
# shell[ -w /dev/shm ] || skip_all "/dev/shm cannot be written"
[ -d /proc/self ] || skip_all "/proc is not mounted"
check source=tests/tap.sh
. "${top_srcdir:?}/tests/tap.sh"
check 'storm:' tests/storm "${1:-${GETNAME_TEST_KILLS:-2000}}" daemon/getnamed
finish
