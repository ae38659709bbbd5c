#!/bin/sh
# Builds release 1.0 from git history, once for each build directory, and prints where it is.
# Exits 77, with the reason, where there is no such history.
#
# The release never changes, so its three link commands stand here. That is several times
# quicker than its Autotools, and the flags are the ones that they would use.
set -eu
commit=ecd86fa790f599840ab61acadfd2a76dc79875af
prefix=${top_builddir:?}/tests/release-1.0
flags='-std=c11 -O2 -pthread -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -Ilib'

build() {
    mkdir -p "$work/source" "$work/bin" "$work/lib" "$work/include"
    git -C "${top_srcdir:?}" archive $commit lib client daemon | tar -x -C "$work/source"
    cd "$work/source"
    set -- -DSYSCONFDIR='"/usr/local/etc"' -DPACKAGE_VERSION='"1.0.0"'
    # shellcheck disable=SC2046,SC2086 # Lists of flags.
    {
        cc $flags "$@" -fPIC -fvisibility=hidden -c lib/*.c
        cc $flags -shared -Wl,-soname,libgetname.so.1,--version-script=lib/libgetname.sym \
            -o ../lib/libgetname.so.1 ./*.o
        cc $flags "$@" -o ../bin/getname client/*.c ./*.o
        cc $flags "$@" -o ../bin/getnamed daemon/*.c ./*.o $(pkg-config --cflags --libs libuv inih)
    }
    ln -s libgetname.so.1 ../lib/libgetname.so
    cp lib/getname.h ../include
    rm -r "$work/source"
}

if [ ! -d "$prefix" ]; then
    # Not a repository further up, as when a tarball is unpacked inside a clone.
    if [ ! -e "$top_srcdir/.git" ] || ! git -C "$top_srcdir" cat-file -e $commit 2>/dev/null; then
        echo 'release 1.0 is built from git history, which this tree lacks' >&2
        exit 77
    fi
    work=$(mktemp -d "$prefix.XXXXXX")
    trap 'rm -rf "$work"' EXIT
    trap 'exit 1' HUP INT TERM
    (build) >&2
    chmod 755 "$work"
    # Another test may have been quicker.
    mv -T "$work" "$prefix" 2>/dev/null || [ -d "$prefix" ]
fi
echo "$prefix"
