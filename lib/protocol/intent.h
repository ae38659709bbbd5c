/* Reading and writing a record's `intent` and `item`, which layout.h describes. */
#ifndef GETNAME_INTENT_H
#define GETNAME_INTENT_H

#include "network/view.h"

/* The flags and count of the tenant that `place` describes: none, if it is of release 1.0. */
static inline uint32_t gn_intent_read(const struct record *record, uint64_t place)
{
    uint64_t intent = shared_load(&record->intent);

    return intent >> 32 == place_tenancy(place) ? (uint32_t)intent : 0;
}

static inline void gn_intent_write(const struct tenant *me, uint32_t intent)
{
    shared_store(&me->record->intent, (uint64_t)me->tenancy << 32 | intent);
}

/* Adds to `intent` a flag that gives `item` its meaning; never is one seen with another's item. */
static inline void gn_intent_write_item(const struct tenant *me, uint32_t intent, uint32_t flag,
                                        uint64_t item)
{
    gn_intent_write(me, intent);
    shared_store(&me->record->item, item);
    gn_intent_write(me, intent | flag);
}

#endif
