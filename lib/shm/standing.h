/*
 * A waiter's standing: its priority, and whether its wait can still be cancelled.
 *
 * It is one word of the record info, with the fields generation:20, serial:8, state:2, priority:2.
 * Releases before 1.3 neither write nor clear the word, so it counts only if it has the record's
 * generation. The serial tells one wait of a handle from the next.
 *
 * A canceller changes the state from OPEN to CANCELLED by compare-and-swap. The waiter changes it
 * from OPEN to CLOSED in the same way before it keeps any name. So a cancelled waiter gives back
 * whatever it has just won, and a caller that has been served cannot be cancelled.
 */
#ifndef GETNAME_SHM_STANDING_H
#define GETNAME_SHM_STANDING_H

#include "shm/view.h"

enum priority { PRIORITY_LOW = -1, PRIORITY_NORMAL, PRIORITY_HIGH };

enum standing_state {
    STANDING_NONE, /* the waiter runs an old release */
    STANDING_OPEN,
    STANDING_CANCELLED,
    STANDING_CLOSED,
};

static inline uint32_t gn_standing_make(uint32_t generation, uint8_t serial, enum priority priority)
{
    return generation << 12 | (uint32_t)serial << 4 | STANDING_OPEN << 2 | (uint32_t)(priority + 1);
}

static inline enum standing_state gn_standing_state(uint32_t standing)
{
    return (enum standing_state)(standing >> 2 & 3);
}

static inline enum priority gn_standing_priority(uint32_t standing)
{
    if (gn_standing_state(standing) == STANDING_NONE || (standing & 3) == 1)
        return PRIORITY_NORMAL;
    return (standing & 3) == 0 ? PRIORITY_LOW : PRIORITY_HIGH;
}

/* The standing of the waiter whose record has this state; 0 for an old release. */
static inline uint32_t gn_standing_read(const struct record_info *info, uint64_t state)
{
    uint32_t standing = shared_load(&info->standing);

    return (standing ^ state_generation(state) << 12) >> 12 == 0 ? standing : 0;
}

/* The waiter's user, as gn_self_user() gives it. An old release knows only the ID that it sees. */
static inline uint32_t gn_standing_user(const struct record_info *info, uint32_t standing)
{
    return shared_load(gn_standing_state(standing) != STANDING_NONE ? &info->user : &info->uid);
}

/* Ends an open standing. Returns false if the record no longer has that standing. */
static inline bool gn_standing_end(struct record_info *info, uint32_t open, enum standing_state end)
{
    return shared_swap_if(&info->standing, &open, open ^ (STANDING_OPEN ^ end) << 2);
}

#endif
