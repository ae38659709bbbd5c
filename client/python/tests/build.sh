#!/bin/sh
# Installs the package in client/python/built/site of the build directory, unless it is up to date.
set -eu
: "${top_srcdir:?}" "${top_builddir:?}"
package=$top_srcdir/client/python
built=$top_builddir/client/python/built

exec 9<"$0" && flock 9 # tests may run side by side
if [ -d "$built/site" ] && [ -z "$(find "$top_srcdir/lib" "$top_srcdir/client" \
    "$top_srcdir/configure.ac" \( -name built -o -name node -o -name tests \) -prune -o \
    -type f -newer "$built/site" -print)" ]; then
    exit 0
fi

# From a copy, since setuptools writes beside the sources, and those may be read-only.
rm -rf "$built"
mkdir -p "$built/source"
cp -R --no-preserve=mode "$package/src" "$package/setup.py" "$package/pyproject.toml" "$built/source"
ln -s "$top_srcdir" "$built/source/upstream"
# The interpreter's own compiler and flags, whatever the rest is built with.
env -u CC -u CFLAGS -u CPPFLAGS -u LDFLAGS "${PYTHON:-/usr/bin/python3}" -m pip install --quiet \
    --no-index --no-build-isolation --no-cache-dir --root-user-action=ignore \
    --target "$built/site" "$built/source"
rm -rf "$built/source"
