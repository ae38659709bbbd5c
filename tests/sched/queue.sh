# shellcheck shell=sh
# For run.sh: caps, and waiting for a name.

# Every schedule.
quick sound --cap 2 --deaths 1 'j|tr' 'j|tr'
quick sound --cap 1 --deaths 1 'ja|r' 'j|t'
quick sound --cap 1 --timers 1 'ja|r' 'jq|r'
quick sound --cap 1 --buffers 'ja|r' 'j|qr'
full sound --cap 1 --deaths 1 'ja|r' 'jq|r' 'jq|r'
full sound --cap 1 --timers 1 --deaths 1 'ja|r' 'jd|r'
full sound --cap 1 'j|qr' 'j|qr'
full sound --cap 1 --fair 'ja|r' 'jq|r' 'j|tr'
long sound --cap 2 --deaths 1 'ja|r' 'j|t' 'j|t'

# Every schedule with a few switches; a crash or a timer may still come at any step.
quick sound --cap 1 --switches 2 --timers 1 'j|qr' 'j|qr'
quick sound --cap 1 --switches 1 --fair 'ja|r' 'jq|r' 'j|tr'
quick sound --switches 1 --deaths 1 'ja|zr' 'ja|r' 'm1:jq|r' 'm2:jq|r'
full sound --cap 1 --switches 3 --deaths 1 'j|qr' 'j|qr'
full sound --cap 1 --switches 2 --buffers 'j|qr' 'j|qr'
full sound --cap 1 --switches 2 'j|qr' 'j|qr' 'j|qr'
full sound --cap 1 --switches 1 --timers 1 --deaths 1 'ja|r' 'jq|r' 'jq|r'
full sound --cap 1 --switches 1 --timers 1 'ja|r' 'jd|r' 'jq|r'
full sound --cap 1 --switches 2 'ja|r' 'j|iqr' 'jq|r'
full sound --switches 0 --timers 1 'ja|zr' 'ja|r' 'm1:jq|r' 'm2:jq|r'
long sound --cap 1 --switches 5 --deaths 1 'j|qr' 'j|qr'
long sound --cap 1 --switches 4 --buffers 'j|qr' 'j|qr'
long sound --cap 1 --switches 2 --timers 2 'ja|r' 'jq|r' 'jq|r'

# Seeded schedules.
for pattern in random lockstep burst freeze; do
    set -- --pattern $pattern
    full sound "$@" --threads 256 --cap 256 jt
    full sound "$@" --threads 256 --cap 4 jqr
    quick sound "$@" --threads 6 --cap 6 --runs 300 jtrtrt
    quick sound "$@" --threads 9 --cap 2 --runs 300 --buffers jqrqr jtrtr jir
    quick sound "$@" --threads 12 --cap 2 --runs 200 --deaths 3 --timers 3 jqrqr jtrtr jir jar
    quick sound "$@" --runs 100 --deaths 1 --timers 3 m1:jqzrqr m2:jdzrqr m2:jiqzr m3:jqzrtr jazr
done

full mutant 'no fence before a look' protocol/queue.c '/shared_fence.*look/d' 'lost wake-up' \
    --buffers --cap 1 'ja|rar' 'jq|r'
full mutant 'no fence on leaving the queue' protocol/queue.c '/shared_fence.*dequeue/d' \
    'queue is empty' --buffers --cap 1 'ja|' 'j|i' 'j|i'
full mutant 'full after one look' protocol/grant.c 's/if (sure && /if (false \&\& /' 'false full' \
    --cap 2 'ja|rwrw' 'j|t'
full mutant 'a newcomer ignores the queue' protocol/capped.h 's/gn_queue_busy(view)/false/' jumped \
    --switches 1 --cap 1 --fair 'ja|r' 'jq|r' 'j|tr'
full mutant 'one who leaves does not deal' protocol/queue.c \
    's/deal(segment, true);/note_quiet(\&segment->view);/' 'lost wake-up' \
    --switches 1 --cap 2 'ja|r' 'ja|zr' 'm2,n2:j|i' 'j|qr'
full mutant 'a cancellation only wakes' protocol/capped.c '/shared_swap_if.*called/d' 'lost wake-up' \
    --buffers --cap 1 'j|q' 'ja||' 'j|c'
