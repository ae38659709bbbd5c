# shellcheck shell=sh
# `quick`, `full` and `long` each run their arguments if the script was called for that level.
level=${1:-quick}
case $level in
quick | full | long) ;;
*)
    echo "usage: $0 [full|long]" >&2
    exit 64
    ;;
esac

quick() { [ "$level" != quick ] || "$@"; }
full() { [ "$level" != full ] || "$@"; }
long() { [ "$level" != long ] || "$@"; }
