#include "protocol/take.h"

#include "os/wait.h"
#include "protocol/unique.h"
#include "util/assertion.h"

enum {
    ROUNDS_MAX = 16,
    BACKOFF_DOUBLINGS = 8,
    /* A busy queue keeps the doors changing, and a caller that only tries must get an answer. */
    RESERVED_ROUNDS = 4,
};

/* Gives back the picks from `first` on. A pick with no name has been given back already. */
static void give_back_from(struct handle *h, struct want *want, uint32_t first)
{
    const struct view *view = &h->segment.view;

    for (uint32_t i = first; i < want->picked; i++) {
        uint32_t name = want->picks[i].name;
        bool open = false;

        if (name != NO_NAME)
            gn_splitter_release(gn_splitter_visit(view, *gn_take_record(h, want, i), name), &open);
        if (open)
            gn_probe_reveal(view, name);
    }
}

void gn_take_give_back(struct handle *h, struct want *want)
{
    give_back_from(h, want, 0);
}

/* Also wakes the waiters, since our names and published values may have been in their way. */
static void give_up(struct handle *h, struct want *want, uint32_t first)
{
    give_back_from(h, want, first);
    gn_queue_advance_from(&h->segment, h->me.index);
}

/* Returns whether it has won the splitter. If not, it has given back the later picks. */
static bool enter(struct handle *h, struct want *want, uint32_t i)
{
    const struct view *view = &h->segment.view;
    const struct record_ref *me = gn_take_record(h, want, i);
    struct pick pick = want->picks[i];
    bool open = false;

    if (gn_want_has_values(want))
        gn_value_publish(view, me, want, pick);
    if (gn_splitter_enter(gn_splitter_visit(view, *me, pick.name), &open) == STOP)
        return true;
    if (open)
        gn_probe_reveal(view, pick.name);
    /* A single bare name that went to another caller has kept nothing from any waiter. */
    if (open || i + 1 < want->picked || gn_want_has_values(want))
        give_up(h, want, i + 1);
    return false;
}

/* Returns whether no value conflicts with another holder's. If one does, it gives all back. */
static bool keep_values(struct handle *h, struct want *want)
{
    for (uint32_t i = 0; gn_want_has_values(want) && i < want->picked; i++) {
        if (gn_value_conflicts(&h->segment.view, gn_take_record(h, want, i)->index, want,
                               want->picks[i])) {
            give_up(h, want, 0);
            return false;
        }
    }
    return true;
}

/* From the last pick to the first, because other callers compete for the lowest free name. */
static bool take_picks(struct handle *h, struct want *want)
{
    gn_assert(want->picked >= 1 && want->picked <= want->count);
    gn_assert(want->count == 1 || want->extras != NULL);
    for (uint32_t i = want->picked; i > 0; i--) {
        if (!enter(h, want, i - 1))
            return false;
    }
    return keep_values(h, want);
}

/* Drops the picks that lack this verdict, unless all lack it. Returns whether any has it. */
static bool narrow_picks(struct want *want, enum verdict verdict)
{
    uint32_t kept = 0;

    for (uint32_t i = 0; i < want->picked; i++) {
        if (gn_want_verdict(want, want->picks[i].index) == verdict)
            want->picks[kept++] = want->picks[i];
    }
    if (kept != 0)
        want->picked = kept;
    return kept != 0;
}

/* Returns whether there are picks to take. A refused value is checked again by itself first. */
static bool settle_picks(struct want *want, enum take_mode mode, enum choice choice)
{
    bool in_parts = mode == TAKE_OR_CHECK_PART && want->check != 0;

    return (in_parts && narrow_picks(want, VERDICT_EXPIRED)) || choice == CHOICE_COMPLETE ||
           (in_parts && narrow_picks(want, VERDICT_UNKNOWN));
}

int gn_take(struct handle *h, struct want *want, struct turn turn, enum take_mode mode,
            struct scan_result *scan)
{
    /* Before the scan, so that earlier waiters for plain numbers keep their values from us. */
    gn_value_note_mixed(&h->segment.view, want);
    for (uint32_t round = 1; round <= ROUNDS_MAX; round++) {
        int error = gn_scan(&h->segment, want, turn, scan);
        uint64_t first_digest = scan->digest;

        if (error == 0 && mode == TAKE_OR_PROVE_FULL && scan->choice != CHOICE_COMPLETE)
            error = gn_scan(&h->segment, want, turn, scan);
        if (error < 0)
            return error;
        if (settle_picks(want, mode, scan->choice)) {
            if (take_picks(h, want))
                return TAKE_WON;
        } else if (scan->digest == first_digest ||
                   (scan->hindrance.strongest.use != USE_FREE && round >= RESERVED_ROUNDS)) {
            return TAKE_TOO_FEW;
        }
        gn_spin(gn_handle_random(h) %
                (1U << (round < BACKOFF_DOUBLINGS ? round : BACKOFF_DOUBLINGS)));
    }
    return TAKE_COLLIDED;
}

bool gn_take_adopt(struct handle *h, struct want *want, uint32_t name)
{
    want->picks[0] = (struct pick){gn_want_key(want, name), name, name};
    want->picked = 1;
    gn_value_publish(&h->segment.view, &h->me, want, want->picks[0]);
    /* Pairs with itself and with the splitter's fences: we see their value, or they see ours. */
    shared_fence(); /* adopt */
    if (!keep_values(h, want))
        return false;
    /* Until now we looked like the holder of a bare name, which keeps an item from a waiter. */
    if (want->picks[0].key != name)
        gn_queue_advance(&h->segment);
    return true;
}
