#!/bin/sh
# shellcheck disable=SC2317 # The functions are called through check.
# shellcheck source=tests/system/guest.sh
. "${top_srcdir:?}/tests/system/guest.sh"

installs() {
    dpkg -i /old/*.deb >/dev/null && systemctl -q is-enabled getnamed && served && next_is 0 user
}

holds() {
    as user getname --system -- sleep 600 >/dev/null 2>&1 &
    eventually holders_are 0 && [ "$(as user getname --system --pid $$)" = 1 ]
}

# keeps_names COMMAND...: the command must replace the daemon.
keeps_names() {
    before=$(property getnamed MainPID)
    "$@" >/dev/null && [ "$(property getnamed MainPID)" != "$before" ] && served && holders_are 0 1 &&
        next_is 2 user
}

purges() {
    dpkg --purge getname libgetname-dev libgetname1 >/dev/null && ! systemctl -q is-active getnamed
}

useradd user
check 'the packages install, the service starts, and a user gets a name' installs
check 'a command and a script hold names' holds
check 'a restart keeps them' keeps_names systemctl restart getnamed
check 'an upgrade keeps them' keeps_names dpkg -i /new/*.deb
check 'the packages purge' purges
finish
