#!/bin/sh
# scripts/layers passes a small tree, and fails it for each kind of wrong include.
# shellcheck disable=SC2317 # The function is called through check.
# shellcheck source=tests/tap.sh
. "${top_srcdir:?}/tests/tap.sh"

# refused FILE INCLUDE CAUSE
refused() (
    cd "$(mktemp -d "$scratch/XXXXXX")" || exit
    mkdir -p lib/os lib/network lib/pool lib/protocol daemon/cluster client/python
    touch lib/getname.h lib/handle.h lib/os/file.h lib/network/view.h lib/pool/lease.h \
        lib/protocol/queue.h daemon/entry.h daemon/registry.h client/take.h
    echo '#include "entry.h"' >daemon/registry.c
    "$top_srcdir/scripts/layers" . || exit
    mkdir -p "$(dirname "$1")"
    echo "#include $2" >"$1"
    ! "$top_srcdir/scripts/layers" . 2>said && grep "$3" said
)

while read -r file include cause; do
    check refused: refused "$file" "$include" "$cause"
done <<'END'
lib/os/a.c "pool/lease.h" upwards
lib/pool/a.h "protocol/queue.h" upwards
lib/pool/a.c "../protocol/queue.h" upwards
lib/protocol/a.c "handle.h" upwards
lib/protocol/a.c <getname.h> upwards
lib/a.c "../client/take.h" upwards
lib/os/a.c "network/view.h" sideways
lib/network/a.c "os/file.h" sideways
daemon/cluster/a.c "../../client/take.h" sideways
client/a.c "entry.h" sideways
client/python/a.c "handle.h" public header
lib/pool/a.c "lease.h" name its folder
lib/attic/a.c <stdio.h> no place
daemon/entry.c "registry.h" circle
END
finish
