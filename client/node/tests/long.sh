#!/bin/sh
# The ways to install the Node package, and its recipes in the real test runners.
exec "$(dirname "$0")/run.sh" install runners
