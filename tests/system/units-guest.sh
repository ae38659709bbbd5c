#!/bin/sh
# shellcheck disable=SC2317 # The functions are called through check.
# shellcheck source=tests/system/guest.sh
. "${top_srcdir:?}/tests/system/guest.sh"
config=/usr/local/etc/getname/getnamed.conf

starts() {
    systemd-sysusers && systemctl start getnamed && served &&
        [ "$(stat -c %U /dev/shm/getname.system.default)" = getname ] && next_is 0 outsider
}

users_get_different_gpus() {
    [ "$(with_gpus member getname --gpu --pid $$)" = 0 ] &&
        [ "$(with_gpus outsider getname --gpu -- printenv CUDA_VISIBLE_DEVICES 2>&1)" = 1 ]
}

is_sandboxed() {
    systemd-analyze security --threshold=20 getnamed | tail -n 1 | grep -o 'getnamed.service: [0-9.]*' &&
        systemd-analyze security --threshold=20 getnamed >/dev/null
}

said() {
    journalctl -o cat -u "$1" | grep -q "$2"
}

workers_get_ids() {
    cp /usr/local/share/doc/getname/examples/getname-worker@.service /etc/systemd/system &&
        systemctl start getname-worker@red && eventually said getname-worker@red '^worker 0$' &&
        systemctl start getname-worker@green && eventually said getname-worker@green '^worker 1$'
}

# Reads splitter 0's door itself, since a client would do its own sweeping.
# tests/unit/shm/layout.c pins where it lies: just after the header.
door_0_open() {
    [ "$(od -An -tx8 -j 4260864 -N 8 /dev/shm/getname.system.default | xargs)" = 0000000000000000 ]
}

reclaims() {
    ! door_0_open && systemctl stop getname-worker@red && eventually door_0_open && holders_are 1
}

restarted() {
    [ "$(property getnamed NRestarts)" = "$1" ] && systemctl -q is-active getnamed
}

survives_sigkill() {
    kill -KILL "$(property getnamed MainPID)" && eventually restarted 1 && served && holders_are 1
}

reloads() {
    printf '[default]\n[gpu]\ngroup = gpu\nmax = 2\n' >"$config" && systemctl reload getnamed &&
        next_is 0 member -p gpu && ! next_is 0 outsider -p gpu 2>/dev/null
}

refuses_a_bad_file() {
    cp "$config" "$scratch/good" && echo 'max = lots' >>"$config" && ! systemctl reload getnamed 2>/dev/null &&
        eventually said getnamed 'getnamed.conf:5:' && cp "$scratch/good" "$config" && restarted 1
}

watchdog_restarts_it() {
    mkdir /etc/systemd/system/getnamed.service.d &&
        printf '[Service]\nWatchdogSec=1\nWatchdogSignal=SIGKILL\n' \
            >/etc/systemd/system/getnamed.service.d/quick.conf &&
        systemctl daemon-reload && systemctl restart getnamed &&
        kill -STOP "$(property getnamed MainPID)" && eventually said getnamed 'Watchdog timeout' &&
        eventually served
}

stopping_keeps_pools() {
    systemctl stop getnamed && [ "$(property getnamed Result)" = success ] && holders_are 1 &&
        next_is 0 outsider
}

user_unit_works() {
    uid=$(id -u member)
    mkdir -p /etc/systemd/system/user@.service.d &&
        printf '[Service]\nEnvironment=XDG_RUNTIME_DIR=/run/user/%%i\n' \
            >/etc/systemd/system/user@.service.d/no-pam.conf &&
        systemctl daemon-reload && systemctl start "user@$uid" &&
        as member env XDG_RUNTIME_DIR="/run/user/$uid" systemctl --user start getnamed &&
        as member getname status | grep -q '^default .* yes$' &&
        as member env XDG_RUNTIME_DIR="/run/user/$uid" systemctl --user reload getnamed
}

# The worker answers with its ID, if systemd has given it a socket.
the_guides_workers_get_ids() {
    install /dev/stdin /usr/local/bin/worker <<'END'
#!/usr/bin/perl
$| = 1;
print "worker $ENV{WORKER_ID}\n";
sleep unless $ENV{LISTEN_PID} == $$;
open(my $listener, "+<&=", 3) or die;
while (accept(my $client, $listener)) { print $client "$ENV{WORKER_ID}\n" }
END
    recipe worker-ids 'A templated' 1 >/etc/systemd/system/worker@.service &&
        systemctl stop getname-worker@green && sh -ec "$(recipe worker-ids 'A templated' 2)" &&
        eventually said worker@red '^worker [0-9]$' &&
        eventually said worker@green '^worker [0-9]$' && [ "$(label_count worker@)" = 2 ] &&
        systemctl stop worker@red worker@green && [ "$(label_count worker@)" = 0 ]
}

label_count() {
    getname --system list | grep -c "$1"
}

answer() {
    bash -c 'read -r -t 3 id </dev/tcp/127.0.0.1/$0 && echo "$id"' "$1"
}

sockets_start_workers() {
    recipe worker-ids 'Socket activation' 1 >/etc/systemd/system/worker@.socket &&
        sh -ec "$(recipe worker-ids 'Socket activation' 2)" &&
        [ "$(answer 8001) $(answer 8002) $(answer 8001)" = '0 1 0' ]
}

sockets_need_no_fork() {
    sed -i 's/ --no-fork//' /etc/systemd/system/worker@.service && systemctl daemon-reload &&
        systemctl start worker@8003.socket && ! answer 8003 && said worker@8003 '^worker 2$'
}

groupadd gpu
useradd -m -G gpu member
useradd outsider
mkdir -p "${config%/*}"
check 'the service starts under its own account, and a user gets a name' starts
check 'two users get different GPUs with no configuration file' users_get_different_gpus
check 'the sandbox rates 2.0 or better:' is_sandboxed
check 'example workers get their IDs' workers_get_ids
check 'from its sandbox, the daemon reclaims a name' reclaims
check 'it is restarted after SIGKILL, with names held' survives_sigkill
check 'a reload has created a pool for a group when it returns' reloads
check 'a reload of a bad file fails, and the daemon stays' refuses_a_bad_file
check 'the watchdog restarts a daemon that hangs' watchdog_restarts_it
check 'stopping it keeps the pools' stopping_keeps_pools
check 'the user unit works' user_unit_works
check "the guide's templated unit gives its workers IDs" the_guides_workers_get_ids
check 'its sockets start workers' sockets_start_workers
check 'and would not without --no-fork' sockets_need_no_fork
finish
