/*
 * Claims: why two live holders never have the same value.
 *
 * A splitter makes a name unique, but callers with different lists or scales
 * may reach one value by different names. So each writes the value into its
 * record, wins a splitter, and then reads all other records. Of two that claim
 * one value, the later to write sees the earlier, and gives its name back. Both
 * may; they then try again, and since they now agree on the door, its splitter
 * picks one. Nothing here can make a winner, only unmake one.
 *
 * A claim counts only while its record is in a splitter, so it ends with the
 * name, also in the hands of a sweeper of release 1.0. There is no map from
 * items to names to keep, to lock or to forget: the holders are the map.
 *
 * While every value is its name, the splitters alone suffice and nobody reads.
 * The first to claim otherwise sets `mixed` beforehand, so whoever has not seen
 * that word set had written its own claim in time to be seen.
 */
#ifndef GETNAME_CLAIM_H
#define GETNAME_CLAIM_H

#include "protocol/intent.h"

enum { NOBODY = UINT32_MAX >> 1 };

struct claim {
    uint64_t place;
    uint32_t intent; /* without INTENT_CLAIM, it has a bare name */
    uint64_t value;
};

/* False if the record is in no splitter. */
static inline bool gn_claim_read(const struct record *record, struct claim *claim)
{
    claim->place = shared_load(&record->place);
    if (place_state(claim->place) < PLACE_INSIDE)
        return false;
    claim->intent = gn_intent_read(record, claim->place);
    claim->value = (claim->intent & INTENT_CLAIM) != 0 ? shared_load(&record->item) : 0;
    return true;
}

/* Whether a holder's name is all there is to its value, so that it may be an index into a list. */
static inline bool gn_claim_is_index(const struct claim *claim)
{
    return (claim->intent & INTENT_CLAIM) == 0 ||
           ((claim->intent & INTENT_LIST) == 0 && claim->value == place_splitter(claim->place));
}

/* Claims a value to go with name s. A full fence must follow, as one does in any splitter. */
void gn_claim_make(const struct view *view, const struct tenant *me, uint32_t intent,
                   uint64_t value, uint32_t s);
/* Whether a record other than `own` claims the value that would go with name s. */
bool gn_claim_taken(const struct view *view, uint32_t own, uint64_t value, uint32_t s);
/* Finds somebody in splitter s. */
bool gn_claim_at(const struct view *view, uint32_t s, struct claim *claim);

#endif
