#include "protocol/claim.h"

void gn_claim_make(const struct view *view, const struct tenant *me, uint32_t intent,
                   uint64_t value, uint32_t s)
{
    if (value != s && shared_load(&view->header->mixed) == 0)
        shared_store(&view->header->mixed, 1);
    gn_intent_write_item(me, intent, INTENT_CLAIM, value);
}

bool gn_claim_taken(const struct view *view, uint32_t own, uint64_t value, uint32_t s)
{
    if (value == s && shared_load(&view->header->mixed) == 0)
        return false;

    /* Read after our claim: a record beyond it came later, and will see that. */
    uint32_t window = gn_view_window(view);
    struct claim claim;

    for (uint32_t i = 0; i < window; i++) {
        /* Between those at the same splitter, that has decided or will. */
        if (i != own && gn_claim_read(gn_view_record(view, i), &claim) &&
            (claim.intent & INTENT_CLAIM) != 0 && claim.value == value &&
            place_splitter(claim.place) != s)
            return true;
    }
    return false;
}

bool gn_claim_at(const struct view *view, uint32_t s, struct claim *claim)
{
    uint32_t window = gn_view_window(view);
    /* Nearly always, it is the last to have entered. */
    uint32_t last = shared_load(&gn_view_splitter(view, s)->last);

    for (uint32_t step = 0; step < window; step++) {
        const struct record *record = gn_view_record(view, (last + step) % window);

        /* If it has left meanwhile, the claim may be the one for its next door. */
        if (gn_claim_read(record, claim) && place_splitter(claim->place) == s &&
            place_inside(shared_load(&record->place), s))
            return true;
    }
    return false;
}
