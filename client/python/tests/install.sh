#!/bin/sh
# The ways to install the Python package. They compile it anew, so this is a long test.
exec "$(dirname "$0")/run.sh" install_test.py
