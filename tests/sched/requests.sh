# shellcheck shell=sh
# For run.sh: lists, bases, counts, shares, checks and pool values.

# Every schedule.
quick sound --deaths 1 'vAB:j|t' 'vB:j|t'
full sound --deaths 1 'vAB:j|t' 'vBA:j|t'
full sound --deaths 1 'vAB:j|tr' 'vBA,k1:j|t'
full sound --buffers 'vAB:j|t' 'vBA:j|t'
full sound --buffers 'b1,m2:j|a' 'b0,m2:ja|' 'b0,m2:j|a'
full sound --deaths 1 'm2,n2:j|tr' 'm2:j|tr'
full sound --deaths 1 'vAB,n2:jt|r' 'vBC,n2:jq|r'

# Every schedule with a few switches; a crash or a timer may still come at any step.
quick sound --switches 1 --deaths 1 'vAB,n2:j|qr' 'vBC,n2:j|qr'
quick sound --switches 2 --deaths 1 'm2,n2:j|qr' 'm2:j|qr'
quick sound --switches 2 'm2,n2:j|qr' 'm2,n2:j|qr'
quick sound --switches 2 'vAB,x0:j|qr' 'vAB:j|qr'
quick sound --switches 2 'b1,m2:j|azr' 'vA:j|qr'
full sound --switches 2 --deaths 1 'vAB,n2:j|qr' 'vBA,n2:j|qr'
full sound --switches 1 --timers 1 --deaths 1 'vAB,n2:j|dr' 'vBC:j|qzr'
full sound --switches 2 --deaths 1 'vAB:j|t' 'vBA:j|t' 'vB:j|t'
full sound --switches 2 'vA:jt|zr' 'vB:jt|r' 'vA:jq|r' 'vB:jq|r'
full sound --switches 2 'ja|r' 'vAB,x1:jq|r' 'm1:jq|r'
full sound --switches 1 --deaths 1 'b1,m2:j|tzr' 'b0,m2:j|qr' 'v1:jt|r'
long sound --switches 2 --fair 'ja|r' 'ja|r' 'm2,n2:jq|r' 'm2:j|tr'
long sound --switches 2 --deaths 1 'vAB,n2:j|qr' 'vBC,n2:j|qr' 'vCA:j|qr'

# Sharing: an item never has more holders than the strictest of them accepts.
quick sound --deaths 1 'vA,s2:j|t' 'vA:j|t'
quick sound --switches 2 'vA,s2:jt|' 'vA,s2:j|t' 'vBA,s3,k1:j|t'
quick sound --switches 1 --fair 'vA,s3:jt|zr' 'vA:jq|r' 'vA,s3:j|tr'
full sound --buffers 'vA,s2:j|t' 'vA:j|t'
full sound --switches 2 --deaths 1 'vAA:j|tr' 'vA,s3:j|t' 'vA,s3:j|t'
full sound --switches 1 'vAB,s2,n2:j|qr' 'vAB,s2:j|qr' 'vA:j|qr'

# Parts: those of an item's holders never add up to more than the whole. Any two of three fit.
quick sound --switches 2 'vA,f40:jt|' 'vA,f40:j|t' 'vBA,f40,k1:j|t'
quick sound --switches 1 --fair 'vA,f30:jt|zr' 'vA,f80:jq|r' 'vA,f30:j|tr'
full sound --buffers 'vA,f60:j|t' 'vBA,f60,k1:j|t'
full sound --switches 2 --deaths 1 'vA,f50:jt|' 'vA,s3:j|t' 'vBA,f20,k1:j|t'

# A thread that is stopped in its check loses the name, at any step, and nobody waits for it.
quick sound --switches 2 'vA,p0:j|tr' 'vA:j|t'
quick sound --pattern burst --within 1300 'vA,p5000:j|qr' 'vA:j|zqr'
full sound --switches 2 --deaths 1 'vA,p0:j|tt' 'vA:j|t' 'vA:j|t'

# Pool values, which may be moved, added and withdrawn.
quick sound --pool vAB --deaths 1 'j|t' 'vB:j|t'
quick sound --pool vAB --reload vBA --switches 2 'vA:j|t' 'vA:j|t' 'j|R'
quick sound --pool vAB --reload vA --switches 1 'vA:jt|zr' 'vB:jt|r' 'vAB:jq|r' 'j|R'
full sound --pool vA --reload vBA --switches 1 --deaths 1 'jt|zr' 'jq|r' 'j|qr' 'j|R'

# Seeded schedules.
# crowds ARGUMENT...
crowds() {
    sound "$@" m1:jqzrqr m2:jdzrqr m3:jqzrtr m3,n2:jqzrqr m3,n3:jiqzr
    sound "$@" '3*vABC:jtrtrtrqr' 'vABC,n2:jtrqr'
    sound "$@" vAB:jqzrqr vBA:jdzrqr vBC:jqzrtr vC:jiqr vABC,n2:jqzrqr vDCB,n3:jqzr
    sound "$@" v012:jqzrqr v21,n2:jqzr b1,m3:jazrqr b0,m3,n2:jqzrtr b2,m2,x0:jqzr m2:jqzr jazr
    sound "$@" vABAB:jqzrqr vAB,s2:jqzrtr vAB,s3,n2:jqzr vB:jqzrqr vA,s3:jiqzr vAB,p0:jqzr
    sound "$@" vAB,f50:jqzrqr vAB,f20:jqzrtr vBA,f30,n2:jqzr vB:jqzr vA,s3:jqzr vAB,f90,p0:jqzr
    sound "$@" --pool m2 vAB,n2:jqzrqr vCD:jqzrqr vDC:jqzrtr m3:jqzr
    sound "$@" --pool vABC --reload vCAD jqzrqr vAB:jqzrqr vCA,n2:jqzr vC,s2:jqzrtr jzR
}
for pattern in random lockstep burst freeze; do
    quick crowds --pattern $pattern --runs 30 --deaths 1 --timers 2
    full crowds --pattern $pattern --runs 300 --buffers
    full crowds --pattern $pattern --runs 300 --deaths 2 --timers 3 --job 130
    long crowds --pattern $pattern --runs 10000 --timers 3 --buffers
done

quick mutant 'a published value goes unchecked' protocol/take.c \
    's/if (gn_value_conflicts(/if (false \&\& gn_value_conflicts(/' 'share a value' \
    --switches 2 'vAB:j|t' 'vBA,k1:j|t'
quick mutant 'the holders of a shared item go uncounted' protocol/unique.c \
    's/ || !gn_group_fits(group)//' 'share a value' --switches 2 'vAA,k1:j|t' 'vA:j|t'
quick mutant 'the parts of an item are not added up' protocol/unique.c \
    's/!gn_group_fits(group)/group.members > group.accepted/' 'share a value' \
    --switches 2 'vA,f40:jt|' 'vA,f40:j|t' 'vBA,f40,k1:j|t'
full mutant 'only our own share counts' protocol/unique.c \
    's/gn_group_add(&group, gn_group_of(share))/group.members++/' \
    'share a value' --switches 2 'vAA,k1:j|t' 'vA:j|t'
full mutant 'small parts pass a waiter for a large part' protocol/choose.c \
    's/choice == CHOICE_PARTIAL &&$/false \&\&/' jumped \
    --switches 1 --fair 'vA,f30:jt|zr' 'vA,f80:jq|r' 'vA,f30:j|tr'
full mutant 'sharers pass a waiter for the whole item' protocol/choose.c \
    's/choice == CHOICE_PARTIAL &&$/false \&\&/' jumped \
    --switches 1 --fair 'vA,s3:jt|zr' 'vA:jq|r' 'vA,s3:j|tr'
full mutant 'no fence after a late value' protocol/take.c '/shared_fence.*adopt/d' 'share a value' \
    --buffers 'b0:j|a' 'vA0,k1:j|t'
full mutant 'nobody says that values are mixed' protocol/unique.c \
    's/shared_store(&view->header->mixed, 1)/(void)0/' 'share a value' 'b0,m1:j|t' 'vA0,k1:j|t'
full mutant 'a published value outlives its generation' shm/flags.h \
    's/flags >> 32 == state_generation(state)/true/' displaced \
    --records 2 'vAB:j||t' 'vAB,k1:jtk|' 'ja|'
full mutant 'an item moves aside for a bare name' protocol/choose.c \
    's/gn_occupant_is_index(&occupant)/false/' displaced 'ja|' 'vA:j|t'
full mutant 'a name that comes free during a scan is offered' protocol/usage.c \
    '/^    gn_usage_set_name(usage, name, /d' jumped --switches 2 --max 1 --fair 'ja|r' 'jq|r' 'j|tr'
full mutant 'a loser keeps a part' protocol/take.c 's/give_up(h, want, i + 1)/give_up(h, want, want->picked)/' \
    'closed door' --switches 2 'm2,n2:j|t' 'm2,b0:j|t'
full mutant 'a large request reserves one name' protocol/summary.c \
    's/count = gn_flags_count(waiter->flags)/count = 1/' jumped \
    --switches 1 --fair 'ja|r' 'ja|r' 'm2,n2:jq|r' 'm2:j|tr'
full mutant 'a list ignores earlier waiters' protocol/scan.c 's/if (gn_queue_busy(&segment->view))/if (false)/' \
    jumped --switches 1 --fair 'vA:jt|r' 'vA:jq|r' 'vA:j|tr'
full mutant 'a waiter that refuses a value wakes nobody' protocol/wait.c \
    '/^static void give_back/,/^}/{/gn_queue_advance_from/d;}' \
    'lost wake-up' --switches 1 'ja|zr' 'ja|r' 'b0,m2,x1:jq|r' 'm2:jq|r'
full mutant 'a waiter reserves the value that it has refused' protocol/summary.c \
    's/? want->verdicts.i. :/? 0 :/' 'lost wake-up' \
    --switches 1 'ja|zr' 'ja|r' 'b0,m2,x1:jq|r' 'm2:jq|r'
full mutant 'a refused value is given' protocol/check.c 's/!= VERDICT_PASSED/== VERDICT_UNKNOWN/' \
    'refused value' 'vAB,x0:j|t'
full mutant 'a revoked name is kept' protocol/check.c 's/if (!end_one(h, want, i) ||/if (false ||/' \
    'share|held name is open' --switches 2 'vA,p0:j|t' 'vA:j|t'
full mutant 'a revoked record keeps its generation' protocol/check.c '/me->generation++/d' \
    'share|held name is open' --switches 3 'vA,p0:j|t' 'vA:j|t'
full mutant 'a waiter keeps its want across a reload' protocol/wait.c \
    's/gn_want_edition(view) == want->edition/true/' 'not asked for' \
    --pool vAB --reload vA --switches 1 'vA:jt|zzr' 'vB:jt|zr' 'vAB:jq|r' 'j|R'
