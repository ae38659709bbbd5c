# shellcheck shell=sh
# For run.sh: lists, scales, counts and ports.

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

# Seeded schedules.
# crowds ARGUMENT...
crowds() {
    sound "$@" m1:jqzrqr m2:jdzrqr m3:jqzrtr m3,n2:jqzrqr m3,n3:jiqzr
    sound "$@" '3*vABC:jtrtrtrqr' 'vABC,n2:jtrqr'
    sound "$@" vAB:jqzrqr vBA:jdzrqr vBC:jqzrtr vC:jiqr vABC,n2:jqzrqr vDCB,n3:jqzr
    sound "$@" v012:jqzrqr v21,n2:jqzr b1,m3:jazrqr b0,m3,n2:jqzrtr b2,m2,x0:jqzr m2:jqzr jazr
}
for pattern in random lockstep burst freeze; do
    quick crowds --pattern $pattern --runs 30 --deaths 1 --timers 2
    full crowds --pattern $pattern --runs 300 --buffers
    full crowds --pattern $pattern --runs 300 --deaths 2 --timers 3 --job 130
    long crowds --pattern $pattern --runs 10000 --timers 3 --buffers
done

quick mutant 'a claim goes unchecked' protocol/grant.c \
    's/if (gn_want_claims(want) && gn_claim_taken/if (false \&\& gn_claim_taken/' 'share a value' \
    --switches 2 'vAB:j|t' 'vBA,k1:j|t'
full mutant 'no fence after a late claim' protocol/grant.c '/shared_fence.*claim/d' 'share a value' \
    --buffers 'b0:j|a' 'vA0,k1:j|t'
full mutant 'nobody says that values are mixed' protocol/claim.c \
    's/shared_store(&view->header->mixed, 1)/(void)0/' 'share a value' 'b0,m1:j|t' 'vA0,k1:j|t'
full mutant 'a claim outlives its tenancy' protocol/intent.h \
    's/intent >> 32 == place_tenancy(place)/true/' displaced \
    --records 2 'vAB:j||t' 'vAB,k1:jtk|' 'ja|'
full mutant 'an item moves aside for a bare name' protocol/share.c 's/gn_claim_is_index(&claim)/false/' \
    displaced 'ja|' 'vA:j|t'
full mutant 'a door that has closed counts as dealt' protocol/share.c \
    's/s < look->floor && door_open(look, s)/s < look->floor/' 'lost wake-up' \
    --switches 2 'vA:jt|r' 'vA:jq|r' 'vB:j|tzr'
full mutant 'a loser keeps a part' protocol/grant.c 's/give_back(p, want, i);/give_back(p, want, 0);/' \
    'closed door' --switches 2 'm2,n2:j|t' 'm2,k1,b0:j|t'
full mutant 'a large request is dealt one name' protocol/share.c \
    's/dealt < waiter->count && look/dealt < 1 \&\& look/' jumped \
    --switches 1 --fair 'ja|r' 'ja|r' 'm2,n2:jq|r' 'm2:j|tr'
full mutant 'a list ignores earlier waiters' protocol/share.c 's/dealt < waiter->count; i++/false; i++/' \
    jumped --switches 1 --fair 'vA:jt|r' 'vA:jq|r' 'vA:j|tr'
full mutant 'no fence on declining' protocol/queue.c '/shared_fence.*decline/d' 'lost wake-up' \
    --buffers --switches 1 'vA:jt|zr' 'b0,m2,x1:j|qr' 'm2:j|qr'
full mutant 'one who declines does not deal' protocol/queue.c '/shared_fence.*decline/{n;d;}' \
    'lost wake-up' --switches 1 'ja|zr' 'ja|r' 'b0,m2,x1:jq|r' 'm2:jq|r'
full mutant 'openings go uncounted' protocol/queue.c '/shared_add.*openings/d' 'lost wake-up' \
    'vA:jt|r' 'vA:jq|r'
full mutant 'a busy port is given' protocol/grant.c 's/return refused > 0 ? LOST : refused/return 0/' \
    'busy port' 'vAB,x0:j|t'
