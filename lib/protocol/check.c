#include "protocol/check.h"

#include "os/stopped.h"
#include "protocol/unique.h"

static uint32_t flags_while_checking(const struct want *want, uint32_t pick)
{
    return gn_pick_flags(want, want->picks[pick]) | FLAG_PUBLISHED | FLAG_CHECKING;
}

void gn_check_begin(struct handle *h, struct want *want)
{
    for (uint32_t i = 0; i < want->picked; i++) {
        gn_flags_write(gn_take_record(h, want, i), flags_while_checking(want, i));
        gn_want_set_verdict(want, want->picks[i].index, VERDICT_PASSED);
    }
    /* Our own record then holds nothing, but must say why it answers no wake-up. */
    if (want->picked < want->count)
        gn_flags_write(&h->me, want->flags | FLAG_CHECKING);
}

void gn_check_forget(struct want *want)
{
    for (uint32_t i = 0; i < want->picked; i++)
        gn_want_set_verdict(want, want->picks[i].index, VERDICT_UNKNOWN);
}

/* Returns whether the pick is still held. */
static bool end_one(struct handle *h, struct want *want, uint32_t i)
{
    const struct view *view = &h->segment.view;
    struct record_ref *me = gn_take_record(h, want, i);
    uint64_t checking = gn_flags_word(me->generation, flags_while_checking(want, i));
    bool open;

    if (shared_swap_if(&me->record->flags, &checking, checking & ~(uint64_t)FLAG_CHECKING))
        return true;
    /* The revoker may not have finished, and the name may be another holder's by now. */
    me->generation++;
    gn_splitter_leave(gn_splitter_visit(view, *me, want->picks[i].name), &open);
    if (open)
        gn_probe_reveal(view, want->picks[i].name);
    want->picks[i].name = NO_NAME;
    return false;
}

bool gn_check_end(struct handle *h, struct want *want)
{
    bool usable = want->picked == want->count;

    for (uint32_t i = 0; i < want->picked; i++) {
        if (!end_one(h, want, i) || gn_want_verdict(want, want->picks[i].index) != VERDICT_PASSED)
            usable = false;
    }
    return usable;
}

/* Returns whether the record's name is revoked, by this call or by an earlier one. */
static bool mark_revoked(struct record *record, uint64_t state)
{
    uint32_t flags = gn_flags_read(record, state);
    uint64_t word = gn_flags_word(state_generation(state), flags);

    if ((flags & (FLAG_CHECKING | FLAG_PUBLISHED)) != (FLAG_CHECKING | FLAG_PUBLISHED))
        return (flags & FLAG_REVOKED) != 0;
    return gn_process_stopped(shared_load(&record->pid), shared_load(&record->pid_ns)) &&
           shared_swap_if(&record->flags, &word, word ^ (FLAG_CHECKING | FLAG_REVOKED));
}

int gn_check_revoke_stopped(struct segment *segment)
{
    const struct view *view = &segment->view;
    uint32_t window = gn_view_window(view);
    int revoked = 0;

    for (uint32_t i = 0; i < window; i++) {
        struct record *record = gn_view_record(view, i);
        uint64_t state = shared_load(&record->state);
        uint32_t name = state_splitter(state);

        if (state_phase(state) != PHASE_HOLDING || !mark_revoked(record, state))
            continue;

        int error = gn_segment_follow(segment, name);

        if (error < 0)
            return error;
        /* If the swap fails, somebody else was first. Tidying is always harmless. */
        shared_swap_if(&record->state, &state,
                       state_make(state_generation(state), name, PHASE_AWAY));
        gn_splitter_tidy(view, name);
        gn_probe_reveal(view, name);
        revoked++;
    }
    return revoked;
}
