/*
 * The probe: the search for the lowest open door.
 *
 * One hint bit for each block of doors says "all closed", so a probe reads a
 * word for every 512 names held and then one block of doors. Probes set the
 * bits, and whoever opens a door clears its bit; a pool that never fills a
 * block never writes a hint.
 *
 * No hint hides a door for good. A probe sets the bit and then reads the doors
 * again, an opener opens and then reads the bit, so one of them clears it. If
 * that one dies first, its record names the block, and its sweeper clears it.
 */
#ifndef GETNAME_PROBE_H
#define GETNAME_PROBE_H

#include "network/splitter.h"
#include "pool/segment.h"

int gn_probe_search(struct segment *segment, const struct tenant *me, uint32_t limit);

/* The lowest open door below limit <= capacity; -EAGAIN if it saw none, or another error. */
static inline int gn_probe(struct segment *segment, const struct tenant *me, uint32_t limit)
{
    if (gn_splitter_open(&segment->view, 0))
        return 0;
    return gn_probe_search(segment, me, limit);
}

/* Clears the hint that covers splitter s. */
static inline void gn_probe_reveal(const struct view *view, uint32_t s)
{
    /* A door is closed only while a record answers for it, so no probe passes the capacity. */
    if (s >= view->capacity)
        return;

    _Atomic uint32_t *word = &view->header->hints[s / HINT_BLOCK / 32];
    uint32_t bit = 1U << (s / HINT_BLOCK % 32);

    if ((shared_load(word) & bit) != 0)
        shared_and(word, ~bit);
}

#endif
