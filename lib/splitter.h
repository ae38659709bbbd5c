/*
 * A splitter that can be used again.
 *
 * At most one stops. Of two that pass the second look at the door, the one
 * that wrote `last` later did so before either had closed the door, so the
 * other one finds `last` overwritten. That is Moir and Anderson's argument,
 * and it lasts for as long as the door stays closed.
 *
 * The door opens in two ways. The holder opens it on release, and whoever has
 * passed it by then wrote `last` before the holder did, and cannot stop. Or
 * anybody tidies it, having read a stamp, then found nobody inside, then found
 * the same stamp. Stamps never repeat, so the door was closed throughout, and
 * whoever came in behind the scan was turned away.
 *
 * No door stays closed for nothing. Everybody leaves before tidying, so the
 * last to leave finds nobody inside; and a sweeper does both for the dead.
 *
 * The functions are inline because they are the fast path.
 */
#ifndef GETNAME_SPLITTER_H
#define GETNAME_SPLITTER_H

#include "view.h"

enum outcome { STOP, RIGHT, DOWN };

bool gn_splitter_occupied(const struct view *view, uint32_t s, uint64_t stamp);

static inline bool gn_splitter_open(const struct view *view, uint32_t s)
{
    return shared_load(&view->splitters[s].door) == 0;
}

/* Reopens a door that nobody is behind. Anybody may, at any time. */
static inline void gn_splitter_tidy(const struct view *view, uint32_t s)
{
    uint64_t stamp = shared_load(&view->splitters[s].door);

    if (stamp != 0 && !gn_splitter_occupied(view, s, stamp))
        shared_swap_if(&view->splitters[s].door, &stamp, 0);
}

static inline void gn_splitter_leave(const struct view *view, const struct tenant *me, uint32_t s)
{
    gn_tenant_move(me, s, PLACE_AWAY);
    /*
     * Pairs with itself: of two that leave, one sees that the other has left.
     * After a release it also pairs with mark_block() and with the fence in
     * gn_queue_look(): they see the open door, or we see the hint or ticket.
     */
    shared_fence(); /* leave */
    gn_splitter_tidy(view, s);
}

static inline uint64_t gn_splitter_stamp(const struct tenant *me)
{
    /* Relaxed: the tenant alone writes it, and the store to the door publishes it. */
    uint64_t count = shared_peek(&me->record->stamps) + 1;

    shared_poke(&me->record->stamps, count);
    return count << STAMP_INDEX_BITS | (me->index + 1);
}

static inline enum outcome gn_splitter_enter(const struct view *view, const struct tenant *me,
                                             uint32_t s)
{
    struct splitter *splitter = &view->splitters[s];

    if (shared_load(&splitter->door) != 0)
        return RIGHT;
    gn_tenant_move(me, s, PLACE_INSIDE);
    shared_store(&splitter->last, me->index);
    /* Pairs with the next fence: either we see the other's door, or they see our `last`. */
    shared_fence(); /* last */
    if (shared_load(&splitter->door) != 0) {
        gn_splitter_leave(view, me, s);
        return RIGHT;
    }
    shared_store(&splitter->door, gn_splitter_stamp(me));
    /* Pairs with the fence above. */
    shared_fence(); /* door */
    if (shared_load(&splitter->last) != me->index) {
        gn_splitter_leave(view, me, s);
        return DOWN;
    }
    gn_tenant_move(me, s, PLACE_HOLDING);
    return STOP;
}

static inline void gn_splitter_release(const struct view *view, const struct tenant *me, uint32_t s)
{
    /* First, so that no two records ever claim to hold one name. */
    gn_tenant_move(me, s, PLACE_INSIDE);
    shared_store(&view->splitters[s].door, 0);
    gn_splitter_leave(view, me, s);
}

#endif
