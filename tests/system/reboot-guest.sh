#!/bin/sh
# The next boot of the root that packages-guest.sh has set up and powered off.
# shellcheck disable=SC2317 # The functions are called through check.
# shellcheck source=tests/system/guest.sh
. "${top_srcdir:?}/tests/system/guest.sh"

# Only a leave that has freed the block in etcd makes the next join draw a new lineage.
left_and_joined() {
    hosts_are 1 && [ -s /lineage ] && ! grep -qxf /lineage /var/lib/getname/ids.claim
}

purges() {
    dpkg --purge getname getname-cluster python3-getname libgetname-dev libgetname1 >/dev/null &&
        ! systemctl -q is-active getnamed getname-cluster.timer && [ ! -e /var/lib/getname ]
}

sets_up_for_gpus() {
    systemctl stop worker && rm -f /dev/shm/getname.* || return
    (cd /old && sh -ec "$(recipe gpus Set-up 1)") | grep '^nvidia ' &&
        [ "$(with_gpus user getname --gpu --pid $$)" = 0 ] &&
        [ "$(with_gpus other getname --gpu -- printenv GETNAME 2>&1)" = 1 ]
}

check 'the host left before its own etcd stopped, and has joined at boot' left_and_joined
check 'the worker got a name at boot' eventually next_is 1 user -p ids
check 'the packages purge' purges
check 'the set-up of a GPU machine works as it is printed' sets_up_for_gpus
finish
