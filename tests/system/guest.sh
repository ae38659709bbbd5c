# shellcheck shell=sh
# What the scripts that run inside the container share.
# shellcheck source=tests/tap.sh
. "${top_srcdir:?}/tests/tap.sh"

# eventually COMMAND...: waits for a change of state that nothing reports.
eventually() {
    for _ in $(seq 600); do
        "$@" && return
        sleep 0.05
    done
    return 1
}

# recipe PAGE HEADING N: the Nth block of code after that heading in docs/PAGE.md, with no sudo.
recipe() {
    awk -v heading="## $2" -v n="$3" '
        index($0, heading) == 1 { found = 1 }
        found && /^```/ { on = /[a-z]$/ && ++seen == n; next }
        on { sub(/^sudo /, ""); print }' "$top_srcdir/docs/$1.md"
}

as() {
    who=$1
    shift
    setpriv --reuid "$who" --regid "$who" --init-groups "$@"
}

# with_gpus USER COMMAND...: runs it where the stand-in for nvidia-smi shows four idle GPUs.
with_gpus() {
    who=$1
    shift
    as "$who" env PATH="$top_srcdir/tests/e2e:$PATH" "$@"
}

# next_is NAME USER [OPTION...]: that user's next name from a system pool.
next_is() {
    expected=$1 who=$2
    shift 2
    [ "$(as "$who" getname --system "$@" -- printenv GETNAME)" = "$expected" ]
}

holders_are() {
    [ "$(getname --system list | sed '1d; s/ .*//' | xargs)" = "$*" ]
}

hosts_are() {
    [ "$(getname-cluster --system list | sed 1d | wc -l)" = "$1" ]
}

served() {
    getname --system status -p default | grep -q '^default .* yes$'
}

property() {
    systemctl show --value -p "$2" "$1"
}
