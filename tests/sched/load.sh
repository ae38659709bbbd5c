# shellcheck shell=sh
# For run.sh: a queue under load. Time is simulated, and passes only when all sleep.

set -- --pattern burst

# Dead holders in a queue that is never idle; and a low max whose only name has one.
quick sound "$@" --max 4 --within 1000 --rounds 200 '2*jq|k' '8*j|qzr'
quick sound "$@" --max 2 --within 1000 --rounds 200 'jq|k' 'm1:j|qr' '8*j|qzr'
quick sound "$@" --within 1000 --rounds 200 'vC:jq|k' 'vBC,n2:j|qr' '8*vAB:j|qzr'

# The cost of a job. Nobody waits for more than the jobs ahead, and one lost to a collision.
quick sound "$@" --max 25 --job 50 --rounds 3 --within 200 --system-calls 24 '100*j|qzr'
full sound "$@" --max 100 --job 50 --rounds 3 --within 200 --system-calls 24 '400*j|qzr'
quick sound "$@" --max 1 --system-calls 8 'ja|r' '100*jq|r'
full sound "$@" --max 1 --system-calls 8 --steps 4000 'ja|r' '1000*jq|r'
# Each scan of a queue of lists also reads a want summary, with two system calls.
full sound "$@" --rounds 10 --system-calls 30 '40*vABCD:j|qzr'

# Many names come free at once.
full sound "$@" --max 200 --within 5 --system-calls 16 '200*ja|r' '400*jq|zr'

# A try after a mass of waiters has died costs two system calls for each, and a few scans.
quick sound "$@" --max 1 --system-calls 420 --steps 10000 'ja||k' '200*jq||' 'j|K|zt'
full sound "$@" --max 1 --system-calls 4200 --steps 500000 'ja||k' '2000*jq||' 'j|K|zt'

# Stopped waiters hold the next one up for a second in all, and dead ones not at all.
quick sound "$@" --max 1 --within 1300 'ja||r' '20*jq||' 'j|F|qr'
quick sound "$@" --within 1300 'vAB,n2:jt||r' '5*vAB,n2:jq||' 'j|F|' 'vB:j||qr'
quick sound "$@" --max 1 --within 1 'ja||r' '20*jq||' 'j|K|qr'

full mutant 'a periodic sweep follows only an unbroken sleep' protocol/wait.c \
    's/|| periodic_sweep_due(&h->segment.view);/|| slept;/
    s/woken != -ETIMEDOUT)/!(slept = woken == -ETIMEDOUT))/;s/^enum {/static bool slept; &/' \
    'not come back' "$@" --max 4 --within 1000 --rounds 200 '2*jq|k' '8*j|qzr'
full mutant 'stopped waiters are never skipped' protocol/iterator.c 's/if (woken_at == 0 || /if (true || /' \
    stranded "$@" --max 1 --within 1300 'ja||r' '20*jq||' 'j|F|qr'
full mutant 'a release wakes everybody' protocol/queue.c '/^        gn_scan_reserve(&scan);/d' 'too costly' \
    "$@" --max 1 --system-calls 8 'ja|r' '100*jq|r'
full mutant 'the front is never kept' protocol/iterator.c 's/bool keep = .*/bool keep = false;/' 'too costly' \
    "$@" --max 1 --system-calls 8 --steps 4000 'ja|r' '1000*jq|r'
