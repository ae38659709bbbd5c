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

users_get_different_gpus() {
    useradd other && [ "$(with_gpus user getname --gpu --pid $$)" = 0 ] &&
        [ "$(with_gpus other getname --gpu -- printenv CUDA_VISIBLE_DEVICES 2>&1)" = 1 ] &&
        with_gpus other getname --gpu status | grep -q '^0 .* held .* user '
}

users_get_different_ports() {
    port=$(as user getname --port --pid $$) &&
        [ "$(as other getname --port -- printenv GETNAME)" -gt "$port" ] &&
        as user getname --port --pid $$ release "$port"
}

gpu_waiters_are() {
    [ "$(with_gpus user getname --gpu list --json | grep -c '"position"')" = "$1" ]
}

# The script holds GPU 0 until the release. Each job notes that it has started, and keeps the GPU
# until the next job is let in.
users_take_turns() {
    install -m 666 /dev/null /tmp/started && mkfifo -m 666 /tmp/next || return
    job='id -un >>/tmp/started; read -r _ </tmp/next'
    for _ in $(seq 200); do
        with_gpus user getname --gpu --values 0 --label sweep -- sh -c "$job" 2>/dev/null &
    done
    eventually gpu_waiters_are 200 || return
    with_gpus other getname --gpu --values 0 -- sh -c "$job" &
    eventually gpu_waiters_are 201 && with_gpus user getname --gpu --pid $$ release 0 &&
        echo >/tmp/next && eventually grep -q other /tmp/started &&
        [ "$(xargs </tmp/started)" = 'user other' ] &&
        [ "$(with_gpus user getname --gpu cancel --label sweep)" = 199 ] && echo >/tmp/next
}

idles() {
    systemctl -q is-enabled getname-cluster.service && systemctl -q is-active getname-cluster.timer &&
        ! systemctl -q is-enabled getname-cluster-leave && systemctl start getname-cluster
}

# Beside Debian's own etcd service, whose ports the recipe must leave alone.
follows_the_recipe() {
    systemctl start etcd &&
        systemd-run -q -u trial -p WorkingDirectory=/opt -E ETCD="$ETCD" \
            sh -c "$(recipe cluster 'Two hosts' 1)" &&
        sh -ec "$(recipe cluster 'Two hosts' 2)" && next_is 0 user -p ids
}

gives_none() {
    as user getname --system -p ids -n -- true 2>/dev/null
    [ $? = 69 ]
}

# check_fails STATUS
check_fails() {
    ! systemctl start getname-cluster-renew 2>/dev/null &&
        [ "$(property getname-cluster-renew ExecMainStatus)" = "$1" ]
}

# starts_over OLD-NAME: the remedy of cluster.md, with no restart of getnamed.
starts_over() {
    getname-cluster --system leave 2>/dev/null && hosts_are 1 &&
        getname-cluster --system forget "$1" 2>/dev/null &&
        systemctl start getname-cluster && next_is 0 user -p ids
}

is_renamed() {
    old=$(hostname) daemon=$(property getnamed MainPID)
    hostname renamed && eventually gives_none && check_fails 65 && starts_over "$old" &&
        [ "$(property getnamed MainPID)" = "$daemon" ]
}

# product_uuid DIGIT: imitates the firmware's file, which only root may read.
product_uuid() {
    [ -e /sys/class/imitated ] || mount -t tmpfs -o mode=755 tmpfs /sys/class || return
    mkdir -p /sys/class/imitated /sys/class/dmi/id &&
        printf '%032d\n' "$1" | install -m 0400 /dev/stdin /sys/class/dmi/id/product_uuid
}

is_cloned() {
    product_uuid 1 && rm /var/lib/getname/ids.machine && systemctl start getname-cluster-renew &&
        product_uuid 2 && check_fails 65 && gives_none && starts_over renamed
}

reads_its_name_from_a_file() {
    getname-cluster --system leave && echo i-1 >/var/lib/instance-id &&
        echo 'host-file = /var/lib/instance-id' >>/etc/getname/getnamed.conf &&
        systemctl reload getnamed && systemctl start getname-cluster && next_is 0 user -p ids &&
        getname-cluster --system list | grep -q ' i-1$'
}

retries_a_join() {
    getname-cluster --system leave && systemctl kill -s STOP trial &&
        ! getname-cluster --system -w 0.2 join 2>/dev/null && systemctl kill -s CONT trial &&
        systemctl start getname-cluster-renew && next_is 0 user -p ids
}

moves_to_the_etcd_service() {
    getname-cluster --system leave && sed -i 's/:23790$/:2379/' /etc/getname/getnamed.conf &&
        systemctl start getname-cluster-leave getname-cluster && hosts_are 1
}

# Removing the package stops the timer and then shuts the pool. A check that ran on would find the
# block in etcd, and open the pool again. The drop-in file keeps the check from ever finishing.
ends_a_check_with_the_timer() {
    drop_in=/run/systemd/system/getname-cluster-renew.service.d
    mkdir "$drop_in" && printf '[Service]\nExecStartPre=sleep infinity\n' >"$drop_in/slow.conf" &&
        systemctl daemon-reload && systemctl start --no-block getname-cluster-renew &&
        eventually is_checking && systemctl stop getname-cluster.timer && ! is_checking
    ended=$?
    rm -r "$drop_in" && systemctl daemon-reload && systemctl stop getname-cluster-renew &&
        systemctl start getname-cluster.timer && return "$ended"
}

is_checking() {
    case $(property getname-cluster-renew ActiveState) in
    inactive | failed) return 1 ;;
    esac
}

is_removed() {
    next_is 0 user -p ids && dpkg --remove getname-cluster >/dev/null 2>&1 && gives_none &&
        systemctl stop getnamed && rm /dev/shm/getname.system.ids && systemctl start getnamed &&
        gives_none
}

is_reinstalled() {
    dpkg -i /new/getname-cluster_*.deb >/dev/null && next_is 0 user -p ids && hosts_are 1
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
    systemctl stop etcd getnamed && rm /dev/shm/getname.system.ids &&
        ! systemctl start getname-cluster getnamed && systemctl start getnamed && next_is 0 user -p ids
}

# For reboot-guest.sh. The worker is slow to stop, so that etcd would be gone before the leave
# if nothing ordered the two.
prepares_to_power_off() {
    cat >/etc/systemd/system/worker.service <<END
[Unit]
After=getnamed.service
[Service]
ExecStart=getname --system -p ids -- sleep infinity
ExecStop=sleep 2
[Install]
WantedBy=multi-user.target
END
    systemctl start etcd getname-cluster-leave && systemctl -q enable --now worker &&
        eventually next_is 1 user -p ids && grep ^line= /var/lib/getname/ids.claim >/lineage
}

export ETCD=http://127.0.0.1:23790
first=/old
[ ! -d /1.0 ] || first=/1.0
useradd user
# On a fast machine, these tests start the unit more often than systemd allows in ten seconds.
mkdir -p /run/systemd/system/getname-cluster.service.d
printf '[Unit]\nStartLimitIntervalSec=0\n' >/run/systemd/system/getname-cluster.service.d/tests.conf
check 'the packages install, the service starts, and a user gets a name' installs
check 'a command and a script hold names' holds
check 'a restart keeps them' keeps_names systemctl restart getnamed
if [ "$first" = /1.0 ]; then
    check 'an upgrade from 1.0, whose unit was in /lib, keeps them' keeps_names dpkg -i /old/*.deb
else
    check 'an upgrade from 1.0 # SKIP skipped: there is no git history to build it from' true
fi
check 'two users get different GPUs with no configuration' users_get_different_gpus
check 'two users get different ports with no configuration' users_get_different_ports
check 'behind 200 jobs of one user, the job of another is the second to start' users_take_turns
check 'Python gets the next' python_gets 2
check 'with no cluster pool, the cluster units are idle' idles
check 'the recipe for a cluster pool works' follows_the_recipe
check 'the units confirm the block from their sandbox' renews
check 'the unit that leaves can be enabled' systemctl -q enable --now getname-cluster-leave
claim=$(grep ^line= /var/lib/getname/ids.claim)
check 'an upgrade keeps the names' keeps_names dpkg -i /new/*.deb
check 'and the block' grep -qx "$claim" /var/lib/getname/ids.claim
check 'stopping that unit leaves, and the timer does not join again' leaves
check 'a join that fails after a leave is tried again' retries_a_join
check 'from its sandbox, getnamed sees that the host was renamed' is_renamed
check 'from their sandbox, the units see that the machine is another' is_cloned
check 'the units read the name of the host from a file' reads_its_name_from_a_file
check 'the pool moves to the etcd service of this host' moves_to_the_etcd_service
check 'stopping the timer ends a check that is under way' ends_a_check_with_the_timer
check 'removing getname-cluster shuts the pool, also after a reboot' is_removed
check 'installing it again brings the block back' is_reinstalled
check 'getnamed starts, and serves the block, with etcd down' boots_without_etcd
check 'a worker holds a name until the host powers off' prepares_to_power_off
finish
