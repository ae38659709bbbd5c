#include "protocol/probe.h"

#include <errno.h>

/* The first group, from `group` on, whose hint is clear; `groups` or more if there is none. */
static uint32_t next_group(const struct view *view, uint32_t group, uint32_t groups)
{
    uint32_t wanted = ~0U << group % 32;

    for (uint32_t word = group / 32; word * 32 < groups; word++) {
        /* Relaxed: only a hint; the door decides. */
        uint32_t clear = ~shared_peek(&view->header->hints[word]) & wanted;

        if (clear != 0)
            return word * 32 + (uint32_t)__builtin_ctz(clear);
        wanted = ~0U;
    }
    return groups;
}

/*
 * The first name in a group whose door is open, or -EAGAIN. The first splitter of the
 * group must be mapped, which maps the whole group.
 */
static inline int first_open(const struct view *view, uint32_t group)
{
    const struct splitter *splitters = gn_view_splitter(view, group * HINT_GROUP);

#pragma GCC unroll 16
    for (uint32_t i = 0; i < HINT_GROUP; i++) {
        if (shared_load(&splitters[splitter_slot(i)].door) == 0)
            return (int)(group * HINT_GROUP + i);
    }
    return -EAGAIN;
}

/* Sets the hint that a group is full, then reads its doors again. Returns as first_open(). */
__attribute__((cold)) static int mark_group(const struct view *view, struct record_ref me,
                                            uint32_t group)
{
    gn_record_set_state(me, group * HINT_GROUP, PHASE_AWAY);
    /*
     * Pairs with the fence in gn_splitter_leave(): either we see the open door, or the
     * leaver sees the hint.
     */
    shared_or(&view->header->hints[group / 32], 1U << group % 32);

    int name = first_open(view, group);

    if (name >= 0)
        gn_probe_reveal(view, group * HINT_GROUP);
    return name;
}

int gn_probe_search(struct segment *segment, const struct record_ref *me, uint32_t limit)
{
    const struct view *view = &segment->view;
    uint32_t groups = (limit + HINT_GROUP - 1) / HINT_GROUP;
    int name = -EAGAIN;

    for (uint32_t group = 0; name < 0 && (group = next_group(view, group, groups)) < groups;
         group++) {
        int error = gn_segment_reach(segment, group * HINT_GROUP);

        if (error < 0)
            return error;
        name = first_open(view, group);
        if (name < 0 && (group + 1) * HINT_GROUP <= limit)
            name = mark_group(view, *me, group);
    }
    if (name < 0 || (uint32_t)name >= limit)
        return -EAGAIN;

    /* The end of a group may belong to a link that is not committed yet. */
    int error = gn_segment_reach(segment, (uint32_t)name);

    return error < 0 ? error : name;
}

struct census {
    uint32_t in_play; /* records that hold or seek a name, the caller included */
    uint32_t rank;    /* seekers with a lower index than the caller's */
};

static struct census take_census(const struct view *view, uint32_t index)
{
    struct census census = {0};
    uint32_t window = gn_view_window(view);

    for (uint32_t i = 0; i < window; i++) {
        const struct record *record = gn_view_record(view, i);
        /*
         * Read both words of every record, even where the first would do. Seekers that
         * start together then take equally long, and reach their doors together.
         */
        uint64_t state = shared_load(&record->state);
        uint64_t flags = shared_load(&record->flags);
        enum phase phase = state_phase(state);
        bool seeks = (phase == PHASE_AWAY || phase == PHASE_INSIDE) &&
                     flags == gn_probe_mark(state_generation(state));

        census.in_play += seeks || phase >= PHASE_INSIDE;
        census.rank += seeks && i < index;
    }
    return census;
}

int gn_probe_by_rank(struct segment *segment, const struct record_ref *me)
{
    struct census census = take_census(&segment->view, me->index);

    for (uint32_t name = 0; name < 2 * census.in_play; name++) {
        int error = gn_segment_reach(segment, name);

        if (error < 0)
            return error;
        if (gn_splitter_open(&segment->view, name) && census.rank-- == 0)
            return (int)name;
    }
    return -EAGAIN;
}
