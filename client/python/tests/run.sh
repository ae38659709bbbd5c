#!/bin/sh
# run.sh [FILE [TEST...]]: tests the Python package, and reports in TAP.
set -eu
: "${top_srcdir:?}" "${top_builddir:?}"
python=${PYTHON:-/usr/bin/python3}
tests=$top_srcdir/client/python/tests

# setuptools refuses to be imported after pip.
if ! "$python" -c 'import setuptools, pip, wheel, sysconfig
open(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null; then
    # shellcheck source=tests/tap.sh
    . "$top_srcdir/tests/tap.sh"
    skip_all "$python lacks pip, setuptools, wheel or its headers"
fi
"$tests/build.sh" >&2
[ $# -gt 0 ] || set -- quick_test.py
PYTHONPATH=$top_builddir/client/python/built/site:$tests \
    exec "$python" -B "$top_srcdir/tests/e2e/tap.py" "$@"
