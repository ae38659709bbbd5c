#!/bin/sh
# Packs the package and installs the tarball in client/node/built of the build directory, unless
# that is up to date.
set -eu
: "${top_srcdir:?}" "${top_builddir:?}"
built=$top_builddir/client/node/built

exec 9<"$0" && flock 9 # tests may run side by side
if [ -f "$built/done" ] && [ -z "$(find "$top_srcdir/lib" "$top_srcdir/client" -type f \
    -newer "$built/done" ! -path '*/client/*/tests/*' ! -path '*/client/python/*')" ]; then
    exit 0
fi

rm -rf "$built"
mkdir -p "$built/checkout"
cd "$built"
"$top_srcdir/client/node/tests/copy.sh" checkout
echo '{"private": true}' >package.json
npm pack --silent ./checkout/client/node >/dev/null
rm -rf checkout
# The usual compiler and flags, whatever the rest is built with: Node cannot load a sanitizer late.
env -u CC -u CFLAGS -u CPPFLAGS -u LDFLAGS npm install --offline --no-audit --no-fund \
    --loglevel=error ./getname-*.tgz
touch "done"
