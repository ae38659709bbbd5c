#!/bin/sh
# copy.sh FOLDER: copies as much of the tree as the package is made from, without what was built.
# npm writes beside the sources, and the tree's own may be read-only.
set -eu
tar -C "${top_srcdir:?}" -cf - --mode=u+w --exclude=build --exclude=built --exclude=node_modules \
    lib client docs/node.md LICENSE | tar -C "$1" -xf -
