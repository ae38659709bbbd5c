#!/bin/sh
# run.sh [NAME...]: runs each NAME.test.js on the Node package, and reports in TAP.
set -eu
# shellcheck source=tests/tap.sh
. "${top_srcdir:?}/tests/tap.sh"

needs node npm
node -e 'assert(parseInt(process.versions.node) >= 18)' 2>/dev/null ||
    skip_all 'Node is older than 18'
[ -f "$(node -p 'path.join(process.execPath, "../../include/node/node_api.h")')" ] ||
    skip_all "Node's headers are not installed"

cd "$top_srcdir/client/node/tests"
./build.sh >&2
[ $# -gt 0 ] || set -- acquire check options waiting lifetime
# One process for all the files, so that they make one TAP stream under every release of Node.
TMPDIR=$scratch NODE_PATH=${top_builddir:?}/client/node/built/node_modules \
    node --test-reporter=tap \
    -e 'for (const name of process.argv.splice(1)) require("./" + name + ".test.js")' "$@"
