# shellcheck shell=sh
# The Test Anything Protocol for the shell tests, and a scratch directory in $scratch.

: "${top_srcdir:?run this through make}"
tap_count=0
tap_status=0
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'exit 1' HUP INT TERM

# check DESCRIPTION COMMAND...: passes if the command does. Its last line is shown either way.
check() {
    tap_description=$1
    shift
    tap_count=$((tap_count + 1))
    if "$@" >"$scratch/output" 2>&1; then
        echo "ok $tap_count - $tap_description $(tail -n 1 "$scratch/output" | cut -c 1-70)"
    else
        echo "not ok $tap_count - $tap_description"
        sed 's/^/# /' "$scratch/output"
        tap_status=1
    fi
}

# Skips the whole file. In CI, which installs all that the tests need, that is a failure.
skip_all() {
    if [ -n "${GETNAME_TEST_STRICT:-}" ]; then
        printf '1..1\nnot ok 1 - %s\n' "$1"
        exit 1
    fi
    echo "1..0 # SKIP skipped: $1"
    exit 0
}

# needs PROGRAM...
needs() {
    for tap_program; do
        command -v "$tap_program" >/dev/null || skip_all "$tap_program is not installed"
    done
}

finish() {
    echo "1..$tap_count"
    exit "$tap_status"
}
