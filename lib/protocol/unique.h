/*
 * Published values: why a value never has more holders than they accept.
 *
 * A splitter makes a name unique. Item i of a list prefers name i, so callers with
 * the same list meet at the same splitters. Callers with different lists do not. If
 * "a" of the list a,b is held under name 0, a caller with the list c,a should not
 * wait for name 0, since "c" is free. It takes "c" under a spare name: any free name,
 * sought from the end of its list on, where no item of the list prefers to be.
 *
 * So with different lists, different bases or spare names, two callers can reach the
 * same value through different names, and no splitter is between them.
 * A value may also be shared, and each holder's share (shm/share.h) says with whom.
 * A holder that accepts a number of holders has a numbered slot of the value to itself.
 * The holder of a part needs no slot. It publishes the key of the first, so that old
 * releases stay off the value. So a caller takes a value in three steps:
 *
 *   1. It publishes the value: it writes the value key of its slot, and its share,
 *      into its own record.
 *   2. It wins the splitter of its name.
 *   3. It reads every other record. If another has the same slot, or if those who have
 *      published the value do not fit on it together, the caller gives its name back.
 *
 * Take any group of callers that would hold one value together. The last of them to
 * finish steps 1 and 2 sees all the others in step 3. So the group fits on the value,
 * or that caller gives up. Two callers may each see the other, and both give
 * up. Each then pauses for a random time and scans again, and they may collide again.
 * Step 3 can only take a name from a winner; it never makes a winner.
 *
 * A published value counts only while its record is in a splitter. So the value
 * is free as soon as the name is, even if a sweeper of release 1.0 freed the name.
 * There is no table of values that could need a lock, or keep a dead holder's entry.
 *
 * While every value in a pool equals its name, the splitters suffice. A caller whose
 * value may differ from its name sets the pool's `mixed` word before step 1. Any other
 * caller first reads `mixed` in step 3, and reads no records if it is clear: whoever sets
 * the word later will see this caller's value, which is already published.
 */
#ifndef GETNAME_PROTOCOL_UNIQUE_H
#define GETNAME_PROTOCOL_UNIQUE_H

#include "protocol/want.h"
#include "shm/flags.h"

/* A record that is in a splitter: a holder, or a caller that is taking or releasing the name. */
struct occupant {
    uint64_t state;
    uint32_t flags; /* without FLAG_PUBLISHED, the occupant has a bare name */
    uint64_t key;
};

/* Returns false if the record is in no splitter. */
static inline bool gn_occupant_read(const struct record *record, struct occupant *occupant)
{
    occupant->state = shared_load(&record->state);
    if (state_phase(occupant->state) < PHASE_INSIDE)
        return false;
    occupant->flags = gn_flags_read(record, occupant->state);
    occupant->key = (occupant->flags & FLAG_PUBLISHED) != 0 ? shared_load(&record->item) : 0;
    return true;
}

/*
 * Whether the occupant has a bare name, or a number that equals its name. Such a program may be
 * using the name as an index into a list of its own, so it counts as holding the item at that
 * index.
 */
static inline bool gn_occupant_is_index(const struct occupant *occupant)
{
    return (occupant->flags & FLAG_PUBLISHED) == 0 ||
           ((occupant->flags & FLAG_LIST) == 0 && occupant->key == state_splitter(occupant->state));
}

/* Finds a record that is in the splitter of this name. */
bool gn_occupant_find(const struct view *view, uint32_t name, struct occupant *occupant);

/* Which slot of the item `first_key` has this key, counting from 0; -1 if none below `slots`. */
int gn_key_slot(uint64_t first_key, uint64_t key, uint32_t slots);

/*
 * The share of an occupant of the given slot. Release 1.1 publishes no share, so its holder on
 * slot s, counting from 0, is taken to accept s + 1 holders.
 */
static inline uint32_t gn_share_on_slot(uint32_t share, uint32_t slot)
{
    return share > slot ? share : slot + 1;
}

/* The slot of a published value is below this. For release 1.1 the bound is a generous guess. */
static inline uint32_t gn_slot_bound(uint32_t flags)
{
    if ((flags & FLAG_SHARED) == 0)
        return (flags & (FLAG_LIST | FLAG_EXACT)) == FLAG_LIST ? 16 : 1;

    uint32_t scale = (flags & FLAG_COUNT) >> SLOT_SCALE_SHIFT;

    return scale != 0 ? 1U << (scale - 1) : gn_flags_share(flags);
}

/* The slot that a pick is on. */
uint32_t gn_pick_slot(const struct want *want, struct pick pick);
/* The flags of a record that publishes a pick, apart from FLAG_PUBLISHED. */
uint32_t gn_pick_flags(const struct want *want, struct pick pick);

/* Sets `mixed` if the want has a list, a base or a stride. Scans then read the values too. */
void gn_value_note_mixed(const struct view *view, const struct want *want);
/* Step 1. A full fence must follow; every splitter has one. */
void gn_value_publish(const struct view *view, const struct record_ref *me, const struct want *want,
                      struct pick pick);
/* Step 3, for the record `own`. Returns whether the caller must give the pick back. */
bool gn_value_conflicts(const struct view *view, uint32_t own, const struct want *want,
                        struct pick pick);
/* How many records hold the pick's value under other names, and have finished taking it. */
uint32_t gn_value_other_holders(const struct view *view, const struct want *want, struct pick pick);

#endif
