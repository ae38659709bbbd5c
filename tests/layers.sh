#!/bin/sh
# scripts/layers passes a small tree, and fails it for each kind of wrong include or call.
# shellcheck disable=SC2317 # The functions are called through check.
# shellcheck source=tests/tap.sh
. "${top_srcdir:?}/tests/tap.sh"
needs python3
# Asked for once, since the python3 on the PATH may be a slow wrapper.
python=$(python3 -c 'import sys; print(sys.executable)')

# define FILE FUNCTION [STATEMENT]
define() {
    printf 'int %s(void)\n{\n    %s\n}\n' "$2" "${3:-}" >>"$1"
}

mkdir "$scratch/tree"
cd "$scratch/tree" || exit
mkdir -p lib/os lib/network lib/pool lib/protocol daemon/cluster client/acquire client/child \
    lib/admin client/gpu client/output
touch lib/getname.h lib/internal.h lib/os/file.h lib/network/splitter.h lib/pool/lock.h \
    lib/protocol/queue.h daemon/entry.h daemon/registry.h daemon/cluster/etcd.h \
    client/acquire/held.h client/child/launch.h lib/admin/snapshot.h client/gpu/smi.h
echo '#include "admin/snapshot.h"' >client/output/table.h
echo '#include "entry.h"' >daemon/registry.c
define lib/open.c getname_open
define lib/acquire.c getname_acquire 'getname_open();'
define lib/pool/lock.c gn_lock_take
define client/main.c usage

# with FILE CODE: runs scripts/layers on a copy of the tree, with an include or a statement added.
with() (
    rm -rf ../copy && cp -R . ../copy && cd ../copy && mkdir -p "$(dirname "$1")" || exit
    case $2 in
    \"*.h\" | \<*) echo "#include $2" >>"$1" ;;
    *) define "$1" added "$2" ;;
    esac
    "$python" -S "$top_srcdir/scripts/layers" .
)

# refused FILE CODE CAUSE
refused() {
    ! with "$1" "$2" 2>../said && grep "$3" ../said
}

while read -r file code; do
    check "allowed in $file: $code" with "$file" "$code"
done <<'END'
lib/pool/a.c "os/file.h"
lib/request/a.c "getname.h"
lib/admin/a.c "getname.h"
lib/protocol/a.c gn_lock_take();
lib/os/a.c /* getname_open() */ puts("getname_open()"); calls->getname_open();
client/commands/a.c "acquire/held.h"
client/acquire/a.c getname_open();
client/acquire/a.c "os/file.h"
client/commands/list.c "admin/snapshot.h"
daemon/common/a.c "pool/lock.h"
client/node/src/a.c <getname.h>
client/python/src/a.c getname_open();
END

while read -r file code cause; do
    check "refused in $file: $code:" refused "$file" "$code" "$cause"
done <<'END'
lib/os/a.c "pool/lock.h" upwards
lib/pool/a.h "protocol/queue.h" upwards
lib/pool/a.c "../protocol/queue.h" upwards
lib/protocol/a.c "internal.h" upwards
lib/protocol/a.c <getname.h> upwards
lib/os/a.c "network/splitter.h" upwards
lib/a.c "../client/acquire/held.h" upwards
lib/admin/a.c getname_open(); upwards
lib/os/a.c callback=gn_lock_take; upwards
client/options/a.c "acquire/held.h" upwards
client/child/a.c usage(); upwards
daemon/common/a.c "entry.h" upwards
lib/util/a.c "os/file.h" sideways
client/owner/a.c "child/launch.h" sideways
daemon/a.c "cluster/etcd.h" sideways
daemon/cluster/a.c "entry.h" sideways
daemon/cluster/a.c "../../client/acquire/held.h" another program
client/a.c "entry.h" another program
client/python/a.c "internal.h" public header
client/node/src/a.c gn_lock_take(); public header
client/acquire/a.c "internal.h" public header
client/acquire/a.c gn_lock_take(); public header
client/commands/run.c "admin/snapshot.h" public header
client/acquire/a.c "output/table.h" public header
client/commands/list.c "protocol/queue.h" public header
client/acquire/a.c "gpu/smi.h" sideways
lib/pool/a.c "lock.h" name its folder
lib/attic/a.c <stdio.h> no place
client/acquire/attic/a.c <stdio.h> no place
daemon/entry.c "registry.h" circle
lib/open.c getname_acquire(); circle
END
finish
