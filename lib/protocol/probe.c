#include "protocol/probe.h"

#include <errno.h>

/* The first block from this one on that has no hint set; `blocks` or more if none. */
static uint32_t next_block(const struct view *view, uint32_t block, uint32_t blocks)
{
    uint32_t wanted = ~0U << block % 32;

    for (uint32_t word = block / 32; word * 32 < blocks; word++) {
        /* Relaxed: only a hint; the door decides. */
        uint32_t clear = ~shared_peek(&view->header->hints[word]) & wanted;

        if (clear != 0)
            return word * 32 + (uint32_t)__builtin_ctz(clear);
        wanted = ~0U;
    }
    return blocks;
}

/* The first open door of a block that is mapped, as blocks are in whole; -EAGAIN if none. */
static inline int first_open(const struct view *view, uint32_t block)
{
    const struct splitter *splitters = gn_view_splitter(view, block * HINT_BLOCK);

#pragma GCC unroll 16
    for (uint32_t i = 0; i < HINT_BLOCK; i++) {
        if (shared_load(&splitters[splitter_slot(i)].door) == 0)
            return (int)(block * HINT_BLOCK + i);
    }
    return -EAGAIN;
}

/* Hints that a block is full, and returns what a second look at it finds. */
__attribute__((cold)) static int mark_block(const struct view *view, struct tenant me,
                                            uint32_t block)
{
    gn_tenant_move(me, block * HINT_BLOCK, PLACE_AWAY);
    /* Pairs with the fence in gn_splitter_leave(): we see the open door, or they see the hint. */
    shared_or(&view->header->hints[block / 32], 1U << block % 32);

    int s = first_open(view, block);

    if (s >= 0)
        gn_probe_reveal(view, block * HINT_BLOCK);
    return s;
}

int gn_probe_search(struct segment *segment, const struct tenant *me, uint32_t limit)
{
    const struct view *view = &segment->view;
    uint32_t blocks = (limit + HINT_BLOCK - 1) / HINT_BLOCK;
    int s = -EAGAIN;

    for (uint32_t block = 0; s < 0 && (block = next_block(view, block, blocks)) < blocks; block++) {
        int error = gn_segment_reach(segment, block * HINT_BLOCK);

        if (error < 0)
            return error;
        s = first_open(view, block);
        if (s < 0 && (block + 1) * HINT_BLOCK <= limit)
            s = mark_block(view, *me, block);
    }
    if (s < 0 || (uint32_t)s >= limit)
        return -EAGAIN;

    /* The end of a block may belong to a link that is yet to be committed. */
    int error = gn_segment_reach(segment, (uint32_t)s);

    return error < 0 ? error : s;
}

struct census {
    uint32_t in_play; /* hold a name or are after one, the caller included */
    uint32_t rank;    /* seekers before the caller */
};

static struct census take_census(const struct view *view, uint32_t index)
{
    struct census census = {0};
    uint32_t window = gn_view_window(view);

    for (uint32_t i = 0; i < window; i++) {
        const struct record *record = gn_view_record(view, i);
        /* Both, of every record: seekers that set out together then reach the doors together. */
        uint64_t place = shared_load(&record->place);
        uint64_t intent = shared_load(&record->intent);
        enum place_state state = place_state(place);
        bool seeks = (state == PLACE_AWAY || state == PLACE_INSIDE) &&
                     intent == gn_probe_mark(place_tenancy(place));

        census.in_play += seeks || state >= PLACE_INSIDE;
        census.rank += seeks && i < index;
    }
    return census;
}

int gn_probe_by_rank(struct segment *segment, const struct tenant *me)
{
    struct census census = take_census(&segment->view, me->index);

    for (uint32_t s = 0; s < 2 * census.in_play; s++) {
        int error = gn_segment_reach(segment, s);

        if (error < 0)
            return error;
        if (gn_splitter_open(&segment->view, s) && census.rank-- == 0)
            return (int)s;
    }
    return -EAGAIN;
}
