/* Reading and writing the `flags` word of a record. layout.h says what the flags mean. */
#ifndef GETNAME_SHM_FLAGS_H
#define GETNAME_SHM_FLAGS_H

#include "shm/share.h"
#include "shm/view.h"

/* The flags of the generation that `state` describes. A program of release 1.0 has none. */
static inline uint32_t gn_flags_read(const struct record *record, uint64_t state)
{
    uint64_t flags = shared_load(&record->flags);

    return flags >> 32 == state_generation(state) ? (uint32_t)flags : 0;
}

/* The whole word, with the generation that makes the flags count. */
static inline uint64_t gn_flags_word(uint32_t generation, uint32_t flags)
{
    return (uint64_t)generation << 32 | flags;
}

static inline void gn_flags_write(const struct record_ref *me, uint32_t flags)
{
    shared_store(&me->record->flags, gn_flags_word(me->generation, flags));
}

static inline bool gn_flags_have_part(uint32_t flags)
{
    return (flags & FLAG_PART) == FLAG_PART;
}

/* How many names a waiter waits for. While it takes a shared item, its flags do not say. */
static inline uint32_t gn_flags_count(uint32_t flags)
{
    bool shares = (flags & FLAG_SHARED) != 0 || gn_flags_have_part(flags);

    return !shares && (flags & FLAG_COUNT) != 0 ? flags & FLAG_COUNT : 1;
}

/* The record's share of its published value. */
static inline uint32_t gn_flags_share(uint32_t flags)
{
    if (gn_flags_have_part(flags))
        return SHARE_PART | (flags & FLAG_COUNT);
    return (flags & FLAG_SHARED) != 0 ? flags & UINT16_MAX : 1;
}

#endif
