#!/bin/sh
# Builds the Debian packages in two versions, lints them, and installs them in a fresh root.
# shellcheck source=tests/system/boot.sh
. "${top_srcdir:?}/tests/system/boot.sh"
needs dpkg-buildpackage dh lintian

# package DIRECTORY: builds the source as it stands, and moves the packages into the root.
package() {
    (cd "$scratch/source" && DEB_BUILD_OPTIONS='nocheck noautodbgsym' dpkg-buildpackage -us -uc) \
        >"$scratch/log" 2>&1 || { cat "$scratch/log" && exit 1; }
    lintian --allow-root --fail-on error "$scratch"/*.changes
    mkdir "$root/$1"
    mv "$scratch"/*.deb "$scratch"/*.changes "$root/$1"
}

package old
sed -i '1s/)/+1)/' "$scratch/source/debian/changelog"
package new
boot packages-guest.sh
