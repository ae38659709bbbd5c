# shellcheck shell=sh
# What the tests under real systemd share. Each gets a tarball from `make dist` as its argument.
# $include may list more packages for the root, with commas.
# To save time, $GETNAME_TEST_ROOT may name a root that debootstrap has made with those packages.
# shellcheck source=tests/tap.sh
. "${top_srcdir:?}/tests/tap.sh"

[ "$(id -u)" = 0 ] || skip_all 'booting a container needs root'
needs debootstrap systemd-nspawn
set -e
root=$scratch/root

# The source, unpacked in $scratch/source, and a fresh Debian in $root.
mkdir "$scratch/source"
tar -xzf "$1" -C "$scratch/source" --strip-components=1
if [ -n "${GETNAME_TEST_ROOT-}" ]; then
    cp -a "$GETNAME_TEST_ROOT" "$root"
else
    # shellcheck source=/dev/null
    debootstrap --variant=minbase --include="systemd,dbus,libuv1${include:+,$include}" \
        "$(. /etc/os-release && echo "$VERSION_CODENAME")" "$root" >"$scratch/log" || cat "$scratch/log"
fi

# boot SCRIPT: boots the root, runs one of tests/system there, powers off, and passes the TAP on.
boot() {
    rm -f "$root/result" "$root/passed"
    cp -r "$top_srcdir/tests" "$top_srcdir/docs" "$root/opt"
    cat >"$root/etc/systemd/system/test.service" <<END
[Unit]
Wants=multi-user.target
After=multi-user.target
SuccessAction=poweroff
FailureAction=poweroff

[Service]
Type=oneshot
TimeoutStartSec=300
Environment=top_srcdir=/opt
ExecStart=/bin/sh -c '/opt/tests/system/$1 >/result 2>&1 && touch /passed'
END
    systemd-nspawn -q -D "$root" --register=no --keep-unit --private-network --console=pipe \
        -b systemd.unit=test.service </dev/null >"$scratch/log" 2>&1 || cat "$scratch/log"
    cat "$root/result"
    [ -e "$root/passed" ]
}
