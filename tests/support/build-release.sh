#!/bin/sh
# build-release.sh VERSION: builds an old release from git history, unless that is done already,
# and prints where it is. Exits 77, with the reason, if the history or a library is missing.
#
# The releases are kept in $GETNAME_TEST_RELEASES, or else below the build directory. They never
# change, so their link commands stand here. That is several times quicker than their Autotools.
# shellcheck disable=SC2046,SC2086 # Lists of flags.
set -eu
version=$1
case $version in
1.0) commit=ecd86fa790f599840ab61acadfd2a76dc79875af libraries='libuv inih' ;;
1.1) commit=8c3abb753eb0804c5c4d0dfb73cb0474199d2031 libraries=libuv ;;
1.2) commit=6615afbcfdc166337f24d4b0ab6a44baa1f32291 libraries=libuv ;;
*) echo "there is no release $version" >&2 && exit 64 ;;
esac
releases=${GETNAME_TEST_RELEASES:-${top_builddir:?}/tests/releases}
prefix=$releases/$version

compile() {
    cc -std=c11 -O1 -pthread -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -Ilib -Iclient -Idaemon \
        -DSYSCONFDIR='"/usr/local/etc"' -DLOCALSTATEDIR='"/usr/local/var"' \
        -DPACKAGE_VERSION="\"$version.0\"" "$@"
}

build_daemons() {
    if [ "$version" = 1.0 ]; then
        compile -o ../bin/getnamed daemon/*.c lib.o $(pkg-config --cflags --libs $libraries)
        return
    fi
    if [ "$version" = 1.1 ]; then
        for_daemon=daemon/cluster/state.c
        for_cluster='daemon/config.c daemon/log.c daemon/setting.c daemon/textfile.c'
    else
        for_daemon='daemon/common/*.c' for_cluster='daemon/common/*.c'
    fi
    compile -DHAVE_CLUSTER -o ../bin/getnamed daemon/*.c $for_daemon lib.o \
        $(pkg-config --cflags --libs $libraries)
    if pkg-config --exists libcurl jansson; then
        compile -o ../bin/getname-cluster daemon/cluster/*.c $for_cluster lib.o \
            $(pkg-config --cflags --libs libcurl jansson)
    fi
}

build() {
    mkdir -p "$work/source" "$work/bin" "$work/lib" "$work/include"
    git -C "${top_srcdir:?}" archive $commit lib client daemon | tar -x -C "$work/source"
    cd "$work/source"
    compile -fPIC -fvisibility=hidden -r -o lib.o $(find lib -name '*.c')
    compile -shared -Wl,-soname,libgetname.so.1,--version-script=lib/libgetname.sym \
        -o ../lib/libgetname.so.1 lib.o
    compile -o ../bin/getname $(find client -name '*.c' ! -path '*/python/*' ! -path '*/node/*') \
        lib.o
    build_daemons
    ln -s libgetname.so.1 ../lib/libgetname.so
    cp lib/getname.h ../include
    rm -r "$work/source"
}

lacks() {
    echo "release $version $1" >&2
    exit 77
}

exec 9<"$0" && flock 9 # tests run side by side
if [ ! -d "$prefix" ]; then
    # Not a repository further up, as when a tarball is unpacked inside a clone.
    if [ ! -e "$top_srcdir/.git" ] || ! git -C "$top_srcdir" cat-file -e $commit 2>/dev/null; then
        lacks 'is built from git history, which cannot be read here'
    fi
    pkg-config --exists $libraries || lacks "needs the headers of $libraries"
    work=$prefix.partial
    rm -rf "$work"
    (build) >&2
    mv "$work" "$prefix"
fi
echo "$prefix"
