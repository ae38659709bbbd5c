#include "probe.h"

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

/* The first open door from s up to `end`; -EAGAIN if none, or another error. */
static inline int first_open(struct segment *segment, uint32_t s, uint32_t end)
{
    while (s < end) {
        /* Only as far as needed: a free name must not be lost to a link that cannot be had. */
        int error = gn_segment_reach(segment, s);

        if (error < 0)
            return error;

        /* A copy, which the compiler need not read again after each load. */
        const struct view view = segment->view;

        for (uint32_t stop = end < view.mapped ? end : view.mapped; s < stop; s++) {
            if (gn_splitter_open(&view, s))
                return (int)s;
        }
    }
    return -EAGAIN;
}

/* Hints that a block is full, and returns what a second look at it finds. */
__attribute__((cold)) static int mark_block(struct segment *segment, const struct tenant *me,
                                            uint32_t block)
{
    uint32_t first = block * HINT_BLOCK;

    gn_tenant_move(*me, first, PLACE_AWAY);
    /* Pairs with the fence in gn_splitter_leave(): we see the open door, or they see the hint. */
    shared_or(&segment->view.header->hints[block / 32], 1U << block % 32);

    int s = first_open(segment, first, first + HINT_BLOCK);

    if (s != -EAGAIN)
        gn_probe_reveal(&segment->view, first);
    return s;
}

int gn_probe_search(struct segment *segment, const struct tenant *me, uint32_t limit)
{
    uint32_t blocks = (limit + HINT_BLOCK - 1) / HINT_BLOCK;

    for (uint32_t block = 0; (block = next_block(&segment->view, block, blocks)) < blocks;
         block++) {
        uint32_t end = (block + 1) * HINT_BLOCK;
        int s = first_open(segment, block * HINT_BLOCK, end < limit ? end : limit);

        if (s == -EAGAIN && end <= limit)
            s = mark_block(segment, me, block);
        if (s != -EAGAIN)
            return s;
    }
    return -EAGAIN;
}
