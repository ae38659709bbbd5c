# shellcheck shell=sh
# What the scripts share. They work below build/, and change nothing else but packages.

source=$(cd "$(dirname "$0")/.." && pwd)
jobs=$(nproc)
build_packages='gcc libc6-dev make autoconf automake libtool pkg-config libuv1-dev libsystemd-dev
    libcurl4-openssl-dev libjansson-dev scdoc'
# Release 1.0, which the tests build, needs inih.
test_packages='check g++ spin graphviz strace valgrind qemu-user git libinih-dev
    zsh busybox ksh93u+m mksh yash perl nodejs direnv procps util-linux openssl ca-certificates
    python3 python3-dev python3-venv python3-pip python3-setuptools python3-wheel python3-build
    python3-pytest python3-pytest-xdist gunicorn etcd-client'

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

# unpack PACKAGE PROGRAM: puts a program on the PATH, where installing it would start a server.
unpack() {
    PATH=$PATH:$source/build/tools/$1/usr/bin
    if command -v "$2" >/dev/null || ! command -v apt-get >/dev/null; then
        return
    fi
    say "Unpacking $1 into build/tools"
    mkdir -p "$source/build/tools"
    (
        cd "$source/build/tools" || exit
        apt-get -qq download "$1" 2>/dev/null || { as_root apt-get -qq update && apt-get -qq download "$1"; }
        dpkg-deb -x "$1"_*.deb "$1" && rm "$1"_*.deb
    ) || echo "That failed, so whatever needs $2 will be skipped."
}

# Provides all that `make check` can use.
equip() {
    [ "$(uname -m)" != x86_64 ] || set -- "$@" gcc-i686-linux-gnu libc6-dev-i386-cross
    # shellcheck disable=SC2086 # Lists.
    install_packages $build_packages $test_packages "$@"
    unpack prometheus promtool
    unpack etcd-server etcd
}

# run_tests MAKE-ARGUMENT...: runs tests, shows whatever failed, and sums up.
run_tests() {
    make -s -j "$jobs" check TESTS= >/dev/null
    status=0
    make -s "$@" || status=$?
    [ "$status" = 0 ] || cat test-suite.log
    awk '/^# PASS:/ {p = $3} /^# (FAIL|ERROR):/ {f += $3} /^# SKIP:/ {s = $3}
        END {printf "%d passed, %d failed, %d skipped\n", p, f, s}' test-suite.log
    return "$status"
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
