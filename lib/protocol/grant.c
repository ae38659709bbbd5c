#include "protocol/grant.h"

#include "os/wait.h"
#include "protocol/claim.h"

enum {
    BACKOFF_DOUBLINGS = 8,
    /* A busy queue keeps the doors changing, and those who try must still get an answer. */
    WITHHELD_LOOKS = 4,
    LOST = 1,
};

/* Gives back the first `won` picks, and deals once. Our claims may have been in a waiter's way. */
static void give_back(struct participant *p, const struct want *want, uint32_t won)
{
    const struct view *view = &p->segment.view;

    for (uint32_t i = 0; i < won; i++) {
        uint32_t s = want->picks[i].name;
        bool open;

        gn_splitter_release(gn_splitter_visit(view, *gn_grant_tenant(p, want, i), s), &open);
        if (open)
            gn_probe_reveal(view, s);
    }
    gn_queue_advance(&p->segment);
}

void gn_grant_release(struct participant *p, const struct want *want)
{
    give_back(p, want, want->count);
}

/* Returns whether it won the splitter. */
static bool enter(struct participant *p, const struct want *want, uint32_t i)
{
    const struct view *view = &p->segment.view;
    const struct tenant *me = gn_grant_tenant(p, want, i);
    struct pick pick = want->picks[i];
    bool open = false;

    if (gn_want_claims(want))
        gn_claim_make(view, me, gn_want_intent(want), gn_want_value(want, pick.index), pick.name);
    if (gn_splitter_enter(gn_splitter_visit(view, *me, pick.name), &open) == STOP)
        return true;
    if (open)
        gn_probe_reveal(view, pick.name);
    /* A bare name that went to another has kept nothing from anybody. */
    if (open || i != 0 || gn_want_claims(want))
        give_back(p, want, i);
    return false;
}

/* Returns 0 if a pick that is won may be kept, LOST, or an error. */
static int verify(struct participant *p, const struct want *want, uint32_t i)
{
    struct pick pick = want->picks[i];

    if (gn_want_claims(want) && gn_claim_taken(&p->segment.view, gn_grant_tenant(p, want, i)->index,
                                               gn_want_value(want, pick.index), pick.name))
        return LOST;

    int refused = want->test != NULL ? want->test(want->context, pick.index) : 0;

    if (refused > 0)
        want->barred[pick.index] = true;
    return refused > 0 ? LOST : refused;
}

/* Our own record goes last: once that is behind a door, the queue deals us nothing more. */
static int take_picks(struct participant *p, const struct want *want)
{
    for (uint32_t i = 0; i < want->count; i++) {
        if (!enter(p, want, i))
            return LOST;

        int result = verify(p, want, i);

        if (result != 0) {
            give_back(p, want, i + 1);
            return result;
        }
    }
    return 0;
}

int gn_grant_take(struct participant *p, const struct want *want, uint64_t ticket, bool sure,
                  uint64_t *openings)
{
    for (uint32_t round = 1;; round += round < BACKOFF_DOUBLINGS) {
        uint64_t first = 0;

        *openings = shared_load(&p->segment.view.header->openings);

        int share = gn_share_find(&p->segment, want, ticket, &first);
        uint64_t second = first;

        if (sure && share > SHARE_FOUND)
            share = gn_share_find(&p->segment, want, ticket, &second);
        if (share == SHARE_FOUND) {
            int result = take_picks(p, want);

            if (result != LOST)
                return result;
        } else if (share < 0 || first == second ||
                   (share == SHARE_WITHHELD && round >= WITHHELD_LOOKS)) {
            return share;
        }
        gn_spin(gn_participant_random(p) % (1U << round));
    }
}

bool gn_grant_adopt(struct participant *p, const struct want *want, uint32_t s)
{
    want->picks[0] = (struct pick){s, s};
    gn_claim_make(&p->segment.view, &p->me, gn_want_intent(want), gn_want_value(want, s), s);
    /* Pairs with itself and with the splitter's: we see their claim, or they see ours. */
    shared_fence(); /* claim */
    if (verify(p, want, 0) != 0) {
        give_back(p, want, 1);
        return false;
    }
    /* Until now we looked like the holder of an index, which may have kept an item from a waiter.
     */
    if (gn_want_value(want, s) != s)
        gn_queue_advance(&p->segment);
    return true;
}
