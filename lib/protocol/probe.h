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
 *
 * Those who lose at the lowest door would all meet again at the next. So each
 * marks its record as seeking, and leaves one open door to every seeker with a
 * lower index. That is the rank of renaming into 2k - 1 names, but read with no
 * snapshot: a good guess, on which nothing depends but how small the name is.
 * A mark bears its tenancy, so a dead seeker's goes when its record is swept.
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

/* The `intent` of a seeker. */
static inline uint64_t gn_probe_mark(uint32_t tenancy)
{
    return (uint64_t)tenancy << 32 | INTENT_SEEKING;
}

/* A seeker's door, which is below twice the number in play; -EAGAIN if none is, or another error.
 */
int gn_probe_by_rank(struct segment *segment, const struct tenant *me);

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
