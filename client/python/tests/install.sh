#!/bin/sh
# The ways to install the Python package. Each compiles the library anew, so this is a long test.
exec "$(dirname "$0")/run.sh" install_test.py
