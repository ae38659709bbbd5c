/*
 * A splitter that can be used again.
 *
 * A splitter has two shared words, `door` and `last`. A participant that enters writes its
 * index to `last`, and goes RIGHT if the door is closed. Otherwise it closes the door, and
 * STOPs if `last` is still its own index, or else goes DOWN. The participant that stops
 * holds the splitter's name. A door is closed by writing a stamp to it: a nonzero number
 * that never repeats.
 *
 * At most one participant stops. Take two that both find the door open after writing
 * `last`. The later of those writes came before either closed the door, so the earlier
 * writer finds `last` overwritten. That is Moir and Anderson's argument, and it holds for
 * as long as the door stays closed.
 *
 * The door opens in two ways. The holder opens it on release; anybody who has passed the
 * door by then wrote `last` before the holder did, and cannot stop. Or any process tidies
 * it: it reads a stamp, finds no record inside the splitter, and opens the door if the
 * stamp is still the same. Stamps never repeat, so the door was closed throughout, and
 * anybody who entered during the search was turned away.
 *
 * No door stays closed with nobody inside. Each participant leaves before it tidies, so
 * the last to leave finds nobody inside. A sweeper does both steps for the dead.
 *
 * The functions are inline because they are the fast path.
 */
#ifndef GETNAME_SPLITTER_H
#define GETNAME_SPLITTER_H

#include "shm/view.h"

enum outcome { STOP, RIGHT, DOWN };

/*
 * A record's visit to a splitter. The addresses are computed once and kept here, because
 * the compiler would compute them again after each atomic load.
 */
struct visit {
    const struct view *view;
    struct record_ref me;
    struct splitter *splitter;
    uint32_t name;
};

static inline struct visit gn_splitter_visit(const struct view *view, struct record_ref me,
                                             uint32_t name)
{
    return (struct visit){view, me, gn_view_splitter(view, name), name};
}

static inline bool gn_splitter_open(const struct view *view, uint32_t name)
{
    return shared_load(&gn_view_splitter(view, name)->door) == 0;
}

/*
 * Opens a closed door if nobody is inside the splitter. Any process may call this at any
 * time. Returns whether the door is open.
 */
bool gn_splitter_tidy(const struct view *view, uint32_t name);

static inline uint64_t gn_splitter_stamp(struct record_ref me)
{
    /* Relaxed: only the record's owner writes it, and the store to the door publishes it. */
    uint64_t count = shared_peek(&me.record->stamps) + 1;

    shared_poke(&me.record->stamps, count);
    return count << STAMP_INDEX_BITS | (me.index + 1);
}

/* Sets *open if the door is open afterwards. The caller must then tell probes and waiters. */
static inline void gn_splitter_leave(struct visit v, bool *open)
{
    gn_record_set_state(v.me, v.name, PHASE_AWAY);
    /*
     * Pairs with itself: of two participants that leave, at least one sees that the other
     * has left. After a release it also pairs with mark_group() in protocol/probe.c, and
     * with the fence before a waiter's scan: either they see the open door, or we see
     * their hint or ticket.
     */
    shared_fence(); /* leave */
    *open = shared_load(&v.splitter->door) == 0 || gn_splitter_tidy(v.view, v.name);
}

static inline enum outcome gn_splitter_enter(struct visit v, bool *open)
{
    if (shared_load(&v.splitter->door) != 0)
        return RIGHT;
    gn_record_set_state(v.me, v.name, PHASE_INSIDE);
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
    gn_record_set_state(v.me, v.name, PHASE_HOLDING);
    return STOP;
}

static inline void gn_splitter_release(struct visit v, bool *open)
{
    /* Stop holding first, so that no two records ever appear to hold the same name. */
    gn_record_set_state(v.me, v.name, PHASE_INSIDE);
    shared_store(&v.splitter->door, 0);
    gn_splitter_leave(v, open);
}

#endif
