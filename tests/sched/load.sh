# shellcheck shell=sh
# For run.sh: a queue under load. Time is simulated, and passes only when all sleep.

set -- --pattern burst

# Dead holders in a queue that is never idle; and a low cap whose only name has one.
quick sound "$@" --cap 4 --within 1000 --rounds 200 '2*jq|k' '8*j|qzr'
quick sound "$@" --cap 2 --within 1000 --rounds 200 'jq|k' 'm1:j|qr' '8*j|qzr'
quick sound "$@" --within 1000 --rounds 200 'vC:jq|k' 'vBC,n2:j|qr' '8*vAB:j|qzr'

# The cost of a job. Nobody waits for more than the jobs ahead, and one lost to a collision.
quick sound "$@" --cap 25 --job 50 --rounds 3 --within 200 --system-calls 24 '100*j|qzr'
full sound "$@" --cap 100 --job 50 --rounds 3 --within 200 --system-calls 24 '400*j|qzr'
quick sound "$@" --cap 1 --system-calls 8 'ja|r' '100*jq|r'
full sound "$@" --cap 1 --system-calls 8 --steps 16000 'ja|r' '1000*jq|r'
full sound "$@" --rounds 10 --system-calls 16 '40*vABCD:j|qzr'

# Many names come free at once.
full sound "$@" --cap 200 --within 5 --system-calls 16 '200*ja|r' '400*jq|zr'

# A try after a mass of waiters has died costs two system calls for each, and a few scans.
quick sound "$@" --cap 1 --system-calls 420 --steps 10000 'ja||k' '200*jq||' 'j|K|zt'
full sound "$@" --cap 1 --system-calls 4200 --steps 500000 'ja||k' '2000*jq||' 'j|K|zt'

# Stopped waiters hold the next one up for a second in all, and dead ones not at all.
quick sound "$@" --cap 1 --within 1300 'ja||r' '20*jq||' 'j|F|qr'
quick sound "$@" --within 1300 'vAB,n2:jt||r' '5*vAB,n2:jq||' 'j|F|' 'vB:j||qr'
quick sound "$@" --cap 1 --within 1 'ja||r' '20*jq||' 'j|K|qr'

full mutant 'a patrol follows only an unbroken sleep' protocol/capped.c \
    's/error = patrol_due(&p->segment.view) ?/error = slept ?/
    s/woken != -ETIMEDOUT)/!(slept = woken == -ETIMEDOUT))/;s/^enum {/static bool slept; &/' \
    'not come back' "$@" --cap 4 --within 1000 --rounds 200 '2*jq|k' '8*j|qzr'
full mutant 'the stopped are never passed' protocol/line.c 's/return called != 0 && /return false \&\& /' \
    stranded "$@" --cap 1 --within 1300 'ja||r' '20*jq||' 'j|F|qr'
full mutant 'a release calls everybody' protocol/queue.c \
    's/line.door = next_open(segment, line.door + 1)/(void)0/' 'too costly' \
    "$@" --cap 1 --system-calls 8 'ja|r' '100*jq|r'
