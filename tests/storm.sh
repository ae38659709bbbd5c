#!/bin/sh
# storm.sh [KILLS]
# shellcheck source=tests/tap.sh
. "${top_srcdir:?}/tests/tap.sh"
check 'storm:' tests/storm "${1:-2000}" daemon/getnamed
finish
