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

#include "network/view.h"

enum outcome { STOP, RIGHT, DOWN };

/* A tenant at a splitter. Worked out once, because the compiler would redo it after each load. */
struct visit {
    const struct view *view;
    struct tenant me;
    struct splitter *splitter;
    uint32_t s;
};

static inline struct visit gn_splitter_visit(const struct view *view, struct tenant me, uint32_t s)
{
    return (struct visit){view, me, gn_view_splitter(view, s), s};
}

static inline bool gn_splitter_open(const struct view *view, uint32_t s)
{
    return shared_load(&gn_view_splitter(view, s)->door) == 0;
}

/* Reopens a door that nobody is behind. Anybody may, at any time. Returns whether it is open. */
bool gn_splitter_tidy(const struct view *view, uint32_t s);

static inline uint64_t gn_splitter_stamp(struct tenant me)
{
    /* Relaxed: the tenant alone writes it, and the store to the door publishes it. */
    uint64_t count = shared_peek(&me.record->stamps) + 1;

    shared_poke(&me.record->stamps, count);
    return count << STAMP_INDEX_BITS | (me.index + 1);
}

/* Sets *open if the door is open afterwards, which the caller must make known. */
static inline void gn_splitter_leave(struct visit v, bool *open)
{
    gn_tenant_move(v.me, v.s, PLACE_AWAY);
    /*
     * Pairs with itself: of two that leave, one sees that the other has left.
     * After a release it also pairs with mark_block() and with the fence in
     * gn_queue_look(): they see the open door, or we see the hint or ticket.
     */
    shared_fence(); /* leave */
    *open = shared_load(&v.splitter->door) == 0 || gn_splitter_tidy(v.view, v.s);
}

static inline enum outcome gn_splitter_enter(struct visit v, bool *open)
{
    if (shared_load(&v.splitter->door) != 0)
        return RIGHT;
    gn_tenant_move(v.me, v.s, PLACE_INSIDE);
    shared_store(&v.splitter->last, v.me.index);
    /* Pairs with the next fence: either we see the other's door, or they see our `last`. */
    shared_fence(); /* last */
    if (shared_load(&v.splitter->door) != 0) {
        gn_splitter_leave(v, open);
        return RIGHT;
    }
    shared_store(&v.splitter->door, gn_splitter_stamp(v.me));
    /* Pairs with the fence above. */
    shared_fence(); /* door */
    if (shared_load(&v.splitter->last) != v.me.index) {
        gn_splitter_leave(v, open);
        return DOWN;
    }
    gn_tenant_move(v.me, v.s, PLACE_HOLDING);
    return STOP;
}

static inline void gn_splitter_release(struct visit v, bool *open)
{
    /* First, so that no two records ever claim to hold one name. */
    gn_tenant_move(v.me, v.s, PLACE_INSIDE);
    shared_store(&v.splitter->door, 0);
    gn_splitter_leave(v, open);
}

#endif
