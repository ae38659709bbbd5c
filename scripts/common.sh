# shellcheck shell=sh
# What the scripts share. They work below build/, and change nothing else but packages.

source=$(cd "$(dirname "$0")/.." && pwd)
jobs=$(nproc)
# shellcheck disable=SC2034 # For the scripts that read this one.
build_packages='gcc libc6-dev make autoconf automake libtool pkg-config libuv1-dev libinih-dev
    libsystemd-dev scdoc'

say() {
    printf '\n== %s\n' "$*"
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs whichever of these Debian packages are missing.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        say "This is not Debian, so nothing is installed. You need the likes of: $*"
        return
    fi
    missing=
    for package; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    say "Installing missing packages:$missing"
    as_root apt-get -qq update
    # shellcheck disable=SC2086 # $missing is a list.
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends $missing
}

# build NAME [CONFIGURE-OPTION...]: builds in build/NAME, and stays there.
build() {
    say "Building in build/$1"
    mkdir -p "$source/build/$1" "$source/build-aux/m4"
    if [ ! -f "$source/configure" ]; then
        said=$(autoreconf --install "$source" 2>&1) || { echo "$said" >&2 && exit 1; }
    fi
    cd "$source/build/$1" || exit
    shift
    "$source/configure" --quiet "$@"
    make -s -j "$jobs" >/dev/null
}
