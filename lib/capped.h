/*
 * Taking a name below a cap, and waiting for one.
 *
 * There is no walk here: after a collision we back off and probe again. That
 * is not wait-free, and with loads and stores nothing can be, since k
 * participants would need 2k - 1 names.
 *
 * "Full" is never a guess. It takes two passes over the doors that find the
 * same stamps, which shows them all closed at one instant. Each closed door
 * has a participant of its own to answer for it, so N participants on N names
 * cannot see that.
 */
#ifndef GETNAME_CAPPED_H
#define GETNAME_CAPPED_H

#include "participant.h"

/* Told once, when a wait has lasted a second; `position` counts from 1. */
struct wait_notice {
    void (*call)(const void *context, uint32_t cap, uint32_t position);
    const void *context;
};

/* The cap that holds in this pool for one who asks for `cap`. */
static inline uint32_t gn_capped_limit(const struct view *view, uint32_t cap)
{
    uint32_t ceiling = shared_load(&view->header->ceiling);

    if (ceiling != 0 && ceiling < cap)
        cap = ceiling;
    return cap < view->capacity ? cap : view->capacity;
}

/* Returns the name, or -EAGAIN if all are held by the living or due to waiters. */
int gn_capped_try(struct participant *p, uint32_t cap);
/* One go that never sweeps and never says "full": -EAGAIN only means "not this way". */
int gn_capped_quick(struct participant *p, uint32_t cap);
/* Queues for a name, for ever if timeout_ms < 0. `notice` may be NULL. */
int gn_capped_wait(struct participant *p, uint32_t cap, int64_t timeout_ms,
                   const struct wait_notice *notice);

#endif
