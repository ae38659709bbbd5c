#!/bin/sh
# Builds the Debian packages in two versions, lints them, and installs them in a fresh root.
include=libinih1,libcurl4,libjansson4,python3,etcd-server
# shellcheck source=tests/system/boot.sh
. "${top_srcdir:?}/tests/system/boot.sh"
# As debuild does, so that no Python of the user's stands in for Debian's.
PATH=/usr/sbin:/usr/bin:/sbin:/bin
needs dpkg-buildpackage dh lintian

# package DIRECTORY: builds the source as it stands, and moves the packages into the root.
package() {
    (cd "$scratch/source" && DEB_BUILD_OPTIONS='nocheck noautodbgsym' dpkg-buildpackage -us -uc) \
        >"$scratch/log" 2>&1 || { cat "$scratch/log" && exit 1; }
    lintian --allow-root --fail-on error "$scratch"/*.changes
    mkdir "$root/$1"
    mv "$scratch"/*.deb "$scratch"/*.changes "$root/$1"
}

# Debian's etcd service listens on localhost, and debootstrap writes no hosts file.
echo '127.0.0.1 localhost' >>"$root/etc/hosts"
package old
sed -i '1s/)/+1)/' "$scratch/source/debian/changelog"
package new
if for deb in "$root"/new/*.deb; do dpkg-deb -c "$deb"; done | grep ' \./lib/'; then
    echo 'Bail out! Debian allows no files in /lib.'
    exit 1
fi

# Release 1.0, where there is a history to build it from.
rm -r "$scratch/source"
if git -C "$top_srcdir" archive --prefix=source/ -o "$scratch/1.0.tar" ecd86fa790f5 2>/dev/null; then
    tar -xf "$scratch/1.0.tar" -C "$scratch"
    package 1.0
fi
boot packages-guest.sh
boot reboot-guest.sh
