#!/bin/sh
# Installs under /usr/local in a fresh root, and tests the units there.
# shellcheck source=tests/system/boot.sh
. "${top_srcdir:?}/tests/system/boot.sh"

(cd "$scratch/source" && ./configure --without-cluster && make -j "$(nproc)" install DESTDIR="$root") \
    >"$scratch/log" 2>&1 || cat "$scratch/log"
boot units-guest.sh
