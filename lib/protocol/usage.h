/*
 * Usage: which names and values are held or reserved, as one scan (scan.h) sees them.
 *
 * The usage is private memory of the scanning process. It reads the pool's doors and
 * published values when it is first asked about them, and collects the reservations
 * that the scan works out for each waiter.
 *
 * A name that was once seen held stays held for the rest of the scan. Otherwise a
 * name that came free in the middle of a scan would be hidden from the first waiter
 * and offered to a later one. The process that frees the name scans for itself.
 *
 * After an error every name counts as held, and `error` says why.
 */
#ifndef GETNAME_PROTOCOL_USAGE_H
#define GETNAME_PROTOCOL_USAGE_H

#include "pool/segment.h"
#include "protocol/want.h"

#define NO_RECORD UINT32_MAX

enum use {
    USE_FREE,
    USE_HELD,
    USE_RESERVED,         /* by a waiter that can be served now */
    USE_RESERVED_IN_PART, /* by a waiter that cannot be served yet */
    USE_CHECKED,          /* held for a check; it counts as USE_HELD unless `shows_checks` is set */
};

/* Whether a name or a value can be had, and if it is reserved, for which waiter. */
struct blocker {
    enum use use;
    uint32_t record;
};

struct name_use {
    struct blocker blocker;
    bool as_index; /* it is reserved by a waiter that would count as gn_occupant_is_index() */
};

/* The holders of one item, counting the waiters that have reserved a slot or a part of it. */
struct load {
    struct group holders;
    struct blocker blocker; /* to one more holder with the share that was asked about */
    uint32_t room;          /* how many more such holders the item can take */
    bool has_room;          /* for one more holder, if that holder's share is small enough */
    uint64_t free_key;      /* of the first free slot */
};

enum mark_kind {
    MARK_SLOT = 1,       /* a slot is held or reserved */
    MARK_PARTS_HELD,     /* the key is that of the item's first slot */
    MARK_PARTS_RESERVED, /* likewise */
    MARK_CLOSED,         /* a waiter lets no new holder onto the item */
    MARK_REFUSED,        /* the key is gn_usage_refusal_key() of a check and an item */
    MARK_FINISHED,       /* the key is a want hash; later waiters with that hash can get nothing */
};

struct mark {
    uint64_t key;
    struct blocker blocker;
    struct group group;  /* of parts, or of a slot: two can be on it until either gives up */
    enum mark_kind kind; /* 0 in an empty cell */
    bool recent;         /* of a refusal */
};

struct usage {
    struct segment *segment;
    bool hypothetical; /* nothing is held but what gn_usage_add_holder() has added */
    bool values_read;
    bool has_refusals;
    bool has_parts;
    bool shows_checks;   /* set it, and call gn_usage_read_values(), before anything else */
    uint32_t slot_bound; /* no slot in use is at or past this number */
    struct name_use *names;
    uint32_t name_count;
    struct mark *marks; /* a hash table with open addressing */
    uint32_t mark_cells;
    uint32_t mark_count;
    uint64_t digest; /* of the holders that were read: equal in two scans if none has changed */
    int error;
};

void gn_usage_free(struct usage *usage);

struct name_use gn_usage_name(struct usage *usage, uint32_t name);
void gn_usage_set_name(struct usage *usage, uint32_t name, struct name_use use);
/* Reads a door anew, for the digest too. Returns its stamp, which is 0 while the door is open. */
uint64_t gn_usage_read_door(struct usage *usage, uint32_t name);

/* Reads the published values, unless it has done so before. */
void gn_usage_read_values(struct usage *usage);
/* Counts a record as a holder of its name and its value, if it is in a splitter. */
void gn_usage_add_holder(struct usage *usage, uint32_t record);
/* The load on the item whose first slot has this key, for a caller with this share. */
struct load gn_usage_load(const struct usage *usage, uint64_t key, uint32_t share);

/* Returns NULL if there is no such mark. */
const struct mark *gn_usage_find(const struct usage *usage, enum mark_kind kind, uint64_t key);
/* If there is a mark of the same kind and key, it gains the group, and keeps its blocker. */
void gn_usage_mark(struct usage *usage, struct mark mark);
/* Marks a part, or a slot that is below `bound`, for a holder or waiter with this share. */
void gn_usage_mark_share(struct usage *usage, uint64_t key, uint32_t bound, struct blocker blocker,
                         uint32_t share);

/* Whether a want hash has MARK_FINISHED. It serves as an iterator's `skips` (iterator.h). */
static inline bool gn_usage_hash_finished(const void *usage, uint64_t hash)
{
    return gn_usage_find(usage, MARK_FINISHED, hash) != NULL;
}

static inline uint64_t gn_usage_refusal_key(const struct want *want, uint32_t index)
{
    return gn_hash_mix(want->check, gn_want_key(want, index));
}

/* Of two things that are both needed, the stronger blocker: a holder, or else a reservation. */
static inline struct blocker gn_blocker_of_both(struct blocker a, struct blocker b)
{
    return a.use == USE_HELD || (b.use != USE_HELD && a.use >= b.use) ? a : b;
}

#endif
