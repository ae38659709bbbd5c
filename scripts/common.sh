# shellcheck shell=sh
# shellcheck disable=SC2034 # The scripts that include this file use the lists of packages.
# What the scripts share. They work below build/, and change nothing else but packages.

source=$(cd "$(dirname "$0")/.." && pwd)
jobs=$(nproc)
build_packages='gcc libc6-dev make autoconf automake libtool pkg-config libuv1-dev libsystemd-dev
    libcurl4-openssl-dev libjansson-dev scdoc'
# Release 1.0, which the tests build, needs inih.
test_packages='check g++ spin graphviz strace valgrind qemu-user git libinih-dev
    zsh busybox ksh93u+m mksh yash perl nodejs direnv xvfb xauth x11-utils iproute2 psmisc
    procps util-linux bubblewrap libnss-extrausers openssl ca-certificates
    python3 python3-dev python3-venv python3-pip python3-setuptools python3-wheel python3-build
    python3-pytest python3-pytest-xdist python3-gevent python3-eventlet python3-ipykernel
    uwsgi-core uwsgi-plugin-python3 gunicorn etcd-client postgresql-client libxml2'
[ "$(uname -m)" != x86_64 ] || test_packages="$test_packages gcc-i686-linux-gnu libc6-dev-i386-cross"
# A Node that is not Debian's brings its own npm and headers, and conflicts with Debian's.
command -v npm >/dev/null || node_packages='nodejs npm libnode-dev'
test_packages="$test_packages ${node_packages:=}"
lint_packages='check libhiredis-dev clang-format clang-tidy shellcheck flake8 mypy python3-dev
    python3-pytest python3-filelock'
long_packages='mypy pipx python3-wheel-whl cmake task-spooler'
command -v go >/dev/null || long_packages="$long_packages golang-go"
command -v cargo >/dev/null || long_packages="$long_packages cargo"
other_build_packages='clang libclang-rt-dev abigail-tools musl-tools gcc-aarch64-linux-gnu
    libc6-dev-arm64-cross'
bench_packages='libhiredis-dev redis-tools parallel gnuplot-nox python3-filelock musl-tools'

# The wheel and the npm package are built for this glibc. Older ones lack secure_getenv().
oldest_glibc=2.17

# Every build uses the same copy of each old release; see tests/support/build-release.sh.
export GETNAME_TEST_RELEASES="$source/build/releases"

say() {
    printf '\n== %s\n' "$*"
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# install_packages LIST...: installs whichever of these Debian packages are missing. If it cannot,
# the script goes on, and a test that lacks a program says so.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        say "This is not Debian, so nothing is installed. You need the likes of: $*"
        return
    fi
    installed=" $(dpkg-query -W -f '${db:Status-Status}:${Package} ') "
    missing=
    # shellcheck disable=SC2048 # Each argument is a list.
    for package in $*; do
        case $installed in
        *" installed:$package "*) ;;
        *) missing="$missing $package" ;;
        esac
    done
    [ -n "$missing" ] || return 0
    say "Installing missing packages:$missing"
    # shellcheck disable=SC2086 # $missing is a list.
    if ! as_root apt-get -qq update || ! as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install --no-install-recommends $missing; then
        say 'They could not be installed. Going on without them.'
    fi
}

# unpack PACKAGE PROGRAM [FOLDER]: puts a program on the PATH, where installing would start a server.
unpack() {
    PATH=$PATH:$source/build/tools/$1${3:-/usr/bin}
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

# unpack_for ARCHITECTURE FOLDER PACKAGE...: unpacks Debian packages of any architecture, unless the
# folder has them already. It leaves the machine's own architectures alone.
unpack_for() (
    [ ! -d "$2/usr" ] || return 0
    mkdir -p "$2/apt/partial"
    cd "$2" || exit
    apt="apt-get -qq -o APT::Architecture=$1 -o APT::Architectures=$1 -o Dir::State::lists=$PWD/apt
        -o Dir::State::status=/dev/null -o Dir::Cache=$PWD/apt -o APT::Sandbox::User=$(id -un)"
    shift 2
    $apt update
    $apt download "$@"
    for package in *.deb; do
        dpkg-deb -x "$package" .
    done
)

# conda_tools NAME PACKAGE...: installs packages of conda-forge in build/tools/NAME, unless it has
# just these already.
conda_tools() (
    tools=$source/build/tools/$1
    shift
    [ "$(cat "$tools/installed" 2>/dev/null)" != "$*" ] || return 0
    say "Installing from conda-forge into build/tools: $*"
    rm -rf "$tools"
    micromamba create --quiet --yes --prefix "$tools" --override-channels --channel conda-forge "$@"
    echo "$*" >"$tools/installed"
)

# Installs the packages of client/node/tools in build/tools/node. None may run an install script,
# so nothing but the packages is downloaded. If it cannot, whatever needs them says so.
install_node_tools() (
    install_packages "$node_packages" ca-certificates
    tools=$source/build/tools/node
    mkdir -p "$tools"
    exec 9<"$tools" && flock 9 # scripts may run side by side
    ! cmp -s "$source/client/node/tools/package-lock.json" "$tools/installed" || return 0
    say 'Installing the JavaScript tools into build/tools'
    cp -f "$source"/client/node/tools/package*.json "$tools"
    if (cd "$tools" && npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error); then
        cp -f "$tools/package-lock.json" "$tools/installed"
    else
        rm -rf "$tools/node_modules"
        say 'They could not be installed. Going on without them.'
    fi
)

# equip [LIST...]: provides all that `make check` can use, and these packages.
equip() {
    install_packages "$build_packages" "$test_packages" "$@"
    unpack prometheus promtool
    unpack etcd-server etcd
    # The server's package is named for its version, as the client's folder is.
    for folder in /usr/lib/postgresql/*/bin; do
        [ -e "$folder/initdb" ] || [ ! -d "$folder" ] ||
            unpack "postgresql-$(basename "${folder%/bin}")" initdb "$folder"
    done
}

# configure_build NAME [OPTION...]: configures build/NAME, and stays there.
configure_build() {
    case $source in
    *[[:space:]]*) echo "Autotools cannot build in '$source', which has a blank." >&2 && exit 1 ;;
    esac
    say "Building in build/$1"
    mkdir -p "$source/build/$1" "$source/build-aux/m4"
    if [ ! -f "$source/configure" ]; then
        said=$(autoreconf --install "$source" 2>&1) || { echo "$said" >&2 && exit 1; }
    fi
    cd "$source/build/$1" || exit
    shift
    "$source/configure" --quiet "$@"
}

# compile [TARGET...]: compiling gives way to any tests that are running, which mostly wait.
compile() {
    nice make -s -j "$jobs" "$@" >/dev/null
}

# build NAME [OPTION...]: builds in build/NAME, and stays there.
build() {
    configure_build "$@"
    compile
}

# build_tests NAME [OPTION...]: also builds the tests, and installs the copy that they use.
build_tests() {
    configure_build "$@" --enable-assertions
    compile check TESTS=
}

# Builds build/musl/client/getname, which is static, and stays in build/musl.
static_build() {
    build musl --enable-werror --enable-static-command --disable-daemon --disable-static CC=musl-gcc
}

# Enters build/test. .ci/run builds it once, since its stages use it side by side.
main_build() {
    if [ -n "${GETNAME_TEST_BUILT:-}" ]; then
        cd "$source/build/test" || exit
    else
        build_tests test --enable-werror
    fi
}

# run_tests MAKE-ARGUMENT...: runs tests that are built already, shows what failed, and sums up.
run_tests() {
    log=test-suite-$$.log
    status=0
    # With check_DATA empty, make leaves alone the installed copy, which other tests may be using.
    make -s "$@" check_DATA= TEST_SUITE_LOG="$log" || status=$?
    [ "$status" = 0 ] || cat "$log"
    awk '/^# PASS:/ {p = $3} /^# (FAIL|ERROR):/ {f += $3} /^# SKIP:/ {s = $3}
        END {printf "%d passed, %d failed, %d skipped\n", p, f, s}' "$log"
    rm "$log"
    return "$status"
}

# run_tap COMMAND...: the same for a command that prints TAP itself.
run_tap() {
    { top_srcdir=$source "$@" 2>&1 || echo "Bail out! $* failed"; } | awk '
        {print; fflush()}
        /# SKIP/ {s++; next} /^ok / {p++} /^not ok / {f++} /^Bail out!/ && !f {f++}
        END {printf "%d passed, %d failed, %d skipped\n", p, f, s; exit f > 0}'
}

# run_parts NAME...: calls the function test_NAME for each name.
run_parts() {
    for part; do
        say "Testing: $part"
        ("test_$(echo "$part" | tr - _)")
    done
}
