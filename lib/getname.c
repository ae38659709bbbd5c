/* The public calls on an open handle. */
#include <limits.h>

#include "handle.h"
#include "pool/card.h"

/* Inlines all that it can, so that an uncontended call makes no other. */
#define FAST_PATH __attribute__((flatten))

static inline int usable(const struct getname *g)
{
    if (g == NULL)
        return -EINVAL;
    if (gn_self_forked(&g->self))
        return -EBADF;
    /* Relaxed: a tripwire for damage, which nothing is ordered against. */
    return shared_peek(&g->participant.segment.view.header->seal) == SEAL_OPEN ? 0 : -EUCLEAN;
}

static inline int may_acquire(const struct getname *g)
{
    int error = usable(g);

    return error == 0 && g->name != NO_NAME ? -EALREADY : error;
}

static inline int holding(const struct getname *g)
{
    int error = usable(g);

    return error == 0 && g->name == NO_NAME ? -ENOENT : error;
}

static inline int keep(struct getname *g, int name)
{
    if (name >= 0)
        g->name = name;
    return name;
}

FAST_PATH int gn_handle_acquire_below(struct getname *g, uint32_t max, int64_t timeout_ms,
                                      const struct wait_notice *notice)
{
    int error = may_acquire(g);

    return error < 0 ? error : keep(g, gn_capped_acquire(&g->participant, max, timeout_ms, notice));
}

int getname_acquire_below(struct getname *g, int max, int timeout_ms)
{
    if (max < 1 || timeout_ms < -1)
        return -EINVAL;
    return gn_handle_acquire_below(g, (uint32_t)max, timeout_ms, NULL);
}

FAST_PATH int getname_acquire(struct getname *g)
{
    int error = may_acquire(g);

    if (error < 0)
        return error;

    struct participant *p = &g->participant;

    if (shared_load(&p->segment.view.header->ceiling) != 0)
        return gn_handle_acquire_below(g, INT_MAX, 0, NULL);
    return keep(g, g->walk ? gn_participant_walk(p) : gn_participant_acquire(p));
}

FAST_PATH int getname_release(struct getname *g)
{
    int error = holding(g);

    if (error < 0)
        return error;

    const struct tenant *me = &g->participant.me;
    uint32_t name = (uint32_t)g->name;

    /* Relaxed, both: we alone write them. If damage has, the door may be another's by now. */
    if (shared_peek(&me->record->place) != place_make(me->tenancy, name, PLACE_HOLDING))
        return -EUCLEAN;
    if (shared_peek(&me->record->bound) != 0)
        shared_store(&me->record->bound, 0);
    g->name = NO_NAME;
    g->bound = false;
    gn_participant_release(&g->participant, name);
    return 0;
}

int getname_set_label(struct getname *g, const char *label)
{
    int error = label != NULL ? usable(g) : -EINVAL;

    if (error == 0)
        gn_card_set_label(gn_handle_card(g), label);
    return error;
}

int gn_handle_holding(const struct getname *g)
{
    return holding(g);
}
