/*
 * The probe: the search for the lowest name whose splitter has an open door. A probe only
 * suggests a name; the caller must still win it at the splitter.
 *
 * Names are divided into groups of HINT_GROUP (16). Each group has one hint bit, which
 * says that all its doors are closed. So a probe reads one word of hints for every 512
 * names held, and then the doors of one group. Probes set the bits, and a process that
 * opens a door clears the bit of its group. A pool that never fills a group never writes a
 * hint.
 *
 * No hint hides an open door for good. A probe sets the bit and then reads the doors
 * again, while an opener opens the door and then reads the bit. At least one of the two
 * sees the other's write, and clears the bit. If that process dies first, its record still
 * names a splitter of the group, and the sweep of the record clears the bit.
 *
 * Callers that lose at the lowest door would all collide again at the next door. So each
 * loser marks its record as a seeker, and skips one open door for every seeker with a
 * lower record index. This is the rank used in renaming into 2k - 1 names. It is read
 * without a snapshot, so it is only a good guess, and nothing depends on it except how
 * small the name is. The mark includes the record's generation, so a dead seeker's mark
 * stops counting once its record is swept.
 */
#ifndef GETNAME_PROBE_H
#define GETNAME_PROBE_H

#include "network/splitter.h"
#include "pool/segment.h"
#include "shm/flags.h"

/* The slow path of gn_probe(), with the same results. */
int gn_probe_search(struct segment *segment, const struct record_ref *me, uint32_t limit);

/*
 * Returns the lowest name below `limit` whose door is open, -EAGAIN if it saw none, or
 * another error. The limit must not exceed the capacity.
 */
static inline int gn_probe(struct segment *segment, const struct record_ref *me, uint32_t limit)
{
    if (gn_splitter_open(&segment->view, 0))
        return 0;
    return gn_probe_search(segment, me, limit);
}

/* The value of a record's `flags` that marks it as a seeker. */
static inline uint64_t gn_probe_mark(uint32_t generation)
{
    return gn_flags_word(generation, FLAG_SEEKING);
}

/*
 * Returns the name that a seeker should try next. It is below twice the number of records
 * that hold or seek a name. -EAGAIN if there is no such name, or another error.
 */
int gn_probe_by_rank(struct segment *segment, const struct record_ref *me);

/* Clears the hint bit of the name's group, so that probes read its doors again. */
static inline void gn_probe_reveal(const struct view *view, uint32_t name)
{
    /* Each closed door is some record's doing, so no probe passes the capacity. */
    if (name >= view->capacity)
        return;

    _Atomic uint32_t *word = &view->header->hints[name / HINT_GROUP / 32];
    uint32_t bit = 1U << (name / HINT_GROUP % 32);

    if ((shared_load(word) & bit) != 0)
        shared_and(word, ~bit);
}

#endif
