#!/bin/sh
# shellcheck disable=SC2317 # The functions are called through check.
# shellcheck source=tests/system/guest.sh
. "${top_srcdir:?}/tests/system/guest.sh"

installs() {
    dpkg -i "$first"/*.deb >/dev/null && systemctl -q is-enabled getnamed && served && next_is 0 user
}

holds() {
    as user getname --system -- sleep 600 >/dev/null 2>&1 &
    eventually holders_are 0 && [ "$(as user getname --system --pid $$)" = 1 ]
}

# keeps_names COMMAND...: the command must replace the daemon.
keeps_names() {
    before=$(property getnamed MainPID)
    "$@" >/dev/null && [ "$(property getnamed MainPID)" != "$before" ] && served && holders_are 0 1 &&
        next_is 2 user && systemctl -q is-enabled getnamed
}

python_gets() {
    [ "$(as user python3 -c 'import getname; print(getname.acquire(system=True).name)')" = "$1" ]
}

idles() {
    systemctl -q is-enabled getname-cluster.service && systemctl -q is-active getname-cluster.timer &&
        ! systemctl -q is-enabled getname-cluster-leave && systemctl start getname-cluster
}

# recipe N: the Nth block of shell in the recipe.
recipe() {
    awk -v n="$1" '/^```/ { on = /sh$/ && ++seen == n; next } on' /opt/cluster.md
}

hosts_are() {
    [ "$(getname-cluster --system list | sed 1d | wc -l)" = "$1" ]
}

follows_the_recipe() {
    systemd-run -q -u trial -p WorkingDirectory=/opt -E ETCD="$ETCD" \
        -E ETCD_LISTEN_PEER_URLS=http://127.0.0.1:23800 sh -c "$(recipe 1)" &&
        sh -ec "$(recipe 2)" && next_is 0 user -p ids
}

# The claim was made by root, and is now the units' to keep.
renews() {
    systemctl start getname-cluster-renew getname-cluster && next_is 0 user -p ids
}

leaves() {
    hosts_are 1 && systemctl stop getname-cluster-leave && hosts_are 0 &&
        systemctl start getname-cluster-renew && ! next_is 0 user -p ids &&
        systemctl start getname-cluster && next_is 0 user -p ids
}

boots_without_etcd() {
    systemctl stop trial getnamed && rm /dev/shm/getname.system.ids &&
        ! systemctl start getname-cluster getnamed && systemctl start getnamed && next_is 0 user -p ids
}

purges() {
    dpkg --purge getname getname-cluster python3-getname libgetname-dev libgetname1 >/dev/null &&
        ! systemctl -q is-active getnamed getname-cluster.timer && [ ! -e /var/lib/getname ]
}

export ETCD=http://127.0.0.1:23790
first=/old
[ ! -d /1.0 ] || first=/1.0
useradd user
check 'the packages install, the service starts, and a user gets a name' installs
check 'a command and a script hold names' holds
check 'a restart keeps them' keeps_names systemctl restart getnamed
if [ "$first" = /1.0 ]; then
    check 'an upgrade from 1.0, whose unit was in /lib, keeps them' keeps_names dpkg -i /old/*.deb
else
    check 'an upgrade from 1.0 # SKIP skipped: there is no git history to build it from' true
fi
check 'Python gets the next' python_gets 2
check 'with no cluster pool, the cluster units are idle' idles
check 'the recipe for a cluster pool works' follows_the_recipe
check 'the units confirm the block from their sandbox' renews
check 'the unit that leaves can be enabled' systemctl -q enable --now getname-cluster-leave
claim=$(grep ^line= /var/lib/getname/ids.claim)
check 'an upgrade keeps the names' keeps_names dpkg -i /new/*.deb
check 'and the block' grep -qx "$claim" /var/lib/getname/ids.claim
check 'stopping that unit leaves, and the timer does not join again' leaves
check 'getnamed starts, and serves the block, with etcd down' boots_without_etcd
check 'the packages purge' purges
finish
