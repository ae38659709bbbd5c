# shellcheck shell=sh
# For run.sh: limits, ceilings, and waiting for a name.

# Every schedule.
quick sound --max 2 --deaths 1 'j|tr' 'j|tr'
quick sound --max 1 --deaths 1 'ja|r' 'j|t'
quick sound --max 1 --timers 1 'ja|r' 'jq|r'
quick sound --max 1 --buffers 'ja|r' 'j|qr'
full sound --max 1 --deaths 1 'ja|r' 'jq|r' 'jq|r'
full sound --max 1 --timers 1 --deaths 1 'ja|r' 'jd|r'
full sound --max 1 --fair 'ja|r' 'jq|r' 'j|tr'
long sound --max 1 'j|qr' 'j|qr'
long sound --max 2 --deaths 1 'ja|r' 'j|t' 'j|t'

# Every schedule with a few switches; a crash or a timer may still come at any step.
quick sound --max 1 --switches 2 --timers 1 'j|qr' 'j|qr'
quick sound --max 1 --switches 1 --fair 'ja|r' 'jq|r' 'j|tr'
quick sound --switches 1 --deaths 1 'ja|zr' 'ja|r' 'm1:jq|r' 'm2:jq|r'
full sound --max 1 --switches 3 --deaths 1 'j|qr' 'j|qr'
full sound --max 1 --switches 2 --buffers 'j|qr' 'j|qr'
full sound --max 1 --switches 2 'j|qr' 'j|qr' 'j|qr'
full sound --max 1 --switches 1 --timers 1 --deaths 1 'ja|r' 'jq|r' 'jq|r'
full sound --max 1 --switches 1 --timers 1 'ja|r' 'jd|r' 'jq|r'
full sound --max 1 --switches 2 'ja|r' 'j|iqr' 'jq|r'
full sound --switches 0 --timers 1 'ja|zr' 'ja|r' 'm1:jq|r' 'm2:jq|r'
long sound --max 1 --switches 5 --deaths 1 'j|qr' 'j|qr'
long sound --max 1 --switches 4 --buffers 'j|qr' 'j|qr'
long sound --max 1 --switches 2 --timers 2 'ja|r' 'jq|r' 'jq|r'

# Seeded schedules.
for pattern in random lockstep burst freeze; do
    set -- --pattern $pattern
    full sound "$@" --threads 256 --max 256 jt
    full sound "$@" --threads 256 --max 4 jqr
    quick sound "$@" --threads 6 --max 6 --runs 300 jtrtrt
    quick sound "$@" --threads 9 --max 2 --runs 300 --buffers jqrqr jtrtr jir
    quick sound "$@" --threads 12 --max 2 --runs 200 --deaths 3 --timers 3 jqrqr jtrtr jir jar
    quick sound "$@" --runs 100 --deaths 1 --timers 3 m1:jqzrqr m2:jdzrqr m2:jiqzr m3:jqzrtr jazr
done

# Priorities and users: a waiter joins anywhere in the queue.
quick sound --max 1 --switches 1 --fair 'ja|r' 'l:jq|r' 'jq|r' 'h:jq|r'
quick sound --max 1 --switches 2 'ja|r' 'l:jq|r' 'h:j|qr'
quick sound --pool u --max 1 --switches 1 --deaths 1 'ja|r' 'jq|r' 'j|qr'
for pattern in random lockstep burst freeze; do
    quick sound --pattern $pattern --pool u --max 2 --runs 100 --deaths 1 --timers 2 --buffers \
        '4*l:jqzrqr' '3*jqzrtr' '2*h:jqzriqr' 'h,n2:jqzr'
done

# Another process cancels a wait, at any step. The waiter then ends, and keeps nothing.
quick sound --max 1 --switches 3 'j|qr' 'ja|r' 'j|C'
quick sound --max 1 --switches 2 --buffers 'j|iqr' 'ja|r' 'j|C'
quick sound --switches 2 'vA,p0:j|qr' 'vA:jt|r' 'j|C'

# A ceiling, which may move under holders and waiters.
quick sound --pool m1 --max 2 --switches 2 --deaths 1 'j|qr' 'j|qr'
quick sound --pool m1 --reload m2 --max 2 --switches 2 'ja|' 'j|q' 'j|R'
quick sound --pool m2 --reload m1 --max 2 --switches 1 'ja|r' 'jt|r' 'n2:j|qr' 'j|R'

full mutant 'no fence before a scan' protocol/queue.c '/shared_fence.* scan /d' 'lost wake-up' \
    --buffers --max 1 'ja|rar' 'jq|r'
full mutant 'no fence on leaving the queue' protocol/queue.c '/shared_fence.*dequeue/d' \
    'queue is empty' --buffers --switches 2 --max 1 'ja|' 'j|i' 'j|i'
full mutant 'full after one scan' protocol/take.c 's/mode == TAKE_OR_PROVE_FULL/false/' 'false full' \
    --max 2 'ja|rwrw' 'j|t'
full mutant 'a newcomer ignores the queue' protocol/wait.h 's/gn_queue_busy(view)/false/' jumped \
    --switches 1 --max 1 --fair 'ja|r' 'jq|r' 'j|tr'
full mutant 'a waiter that leaves wakes nobody' protocol/queue.c \
    's/somebody = wake_those_due(segment, NO_RECORD)/somebody = false/;s/!wake_first_sleeper(segment)/true/' \
    'lost wake-up' --switches 1 --max 2 'ja|r' 'ja|zr' 'm2,n2:j|i' 'j|qr'
full mutant 'a cancellation only wakes' protocol/wait.c '/^    gn_queue_wake_self(h->me.record)/d' \
    'lost wake-up' --buffers --max 1 'j|q' 'ja||' 'j|c'
full mutant 'a raised ceiling wakes nobody' protocol/queue.c 's/^            wake(segment, i);/;/' \
    'lost wake-up' --pool m1 --reload m2 --max 2 --switches 1 'ja|' 'jq|' 'j|R'
full mutant 'a waiter of a high priority joins at the back' protocol/order.c \
    's/return priority == PRIORITY_HIGH ||/return/' jumped --max 1 --switches 1 --fair 'ja|r' 'jq|r' 'h:jq|r'
full mutant 'a waiter that is served can still be cancelled' protocol/queue.c \
    's/gn_standing_end(gn_view_info(view, me->index), member->standing, STANDING_CLOSED) ||$//' \
    'cancelled wait' --max 1 --switches 3 'j|qr' 'ja|r' 'j|C'
