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

#include "protocol/participant.h"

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

int gn_capped_contend(struct participant *p, uint32_t cap, int64_t timeout_ms,
                      const struct wait_notice *notice);

/*
 * Returns a name, having queued for up to timeout_ms, or for ever if that is
 * negative. With no time to wait: -EAGAIN if all names are held by the living
 * or due to waiters. `notice` may be NULL.
 */
static inline int gn_capped_acquire(struct participant *p, uint32_t cap, int64_t timeout_ms,
                                    const struct wait_notice *notice)
{
    const struct view *view = &p->segment.view;
    int s =
        gn_queue_busy(view) ? -EAGAIN : gn_probe(&p->segment, &p->me, gn_capped_limit(view, cap));

    if (s >= 0 ? gn_participant_visit(p, (uint32_t)s) == STOP : s != -EAGAIN)
        return s;
    return gn_capped_contend(p, cap, timeout_ms, notice);
}

#endif
