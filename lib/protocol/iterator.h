/*
 * Reading the queue in ticket order.
 *
 * The queue is not a linked list, which a crash could leave half changed. A waiter
 * is simply a record that has a `max` and a ticket. The iterator finds the next few
 * tickets in one pass over all records, and makes another pass when it has used them.
 *
 * In a large pool even one pass would be most of the cost of a release. So the pool's
 * header has a cache, called the front: the first few waiters, and their want hash
 * (summary.h) if all waiters want the same. Waiters that join later come after the
 * front, so it stays valid until the header's `queue_changes` changes.
 * Anybody may rewrite the front at any time, and a checksum rejects a torn copy.
 */
#ifndef GETNAME_PROTOCOL_ITERATOR_H
#define GETNAME_PROTOCOL_ITERATOR_H

#include "shm/view.h"

/* A waiter that was woken this long ago, and has not scanned since, is skipped until it does. */
enum { QUEUE_PATIENCE_MS = 1000 };

#ifndef ITERATOR_BATCH /* The test scheduler makes both small, to reach their ends. */
#define ITERATOR_BATCH FRONT_SIZE
#define FRONT_WINDOW_MIN 256 /* a pass over this many records or fewer is cheap */
#endif

/* A position in the queue. Tickets are seldom equal (order.h); the record's index then decides. */
struct turn {
    uint64_t ticket;
    uint32_t record;
};

/* The turn of a caller that has no ticket, and so comes after everybody. */
#define TURN_LAST ((struct turn){UINT64_MAX, 0})

struct waiter {
    struct turn turn;
    uint64_t hash; /* equal for waiters that want the same */
    uint32_t max;
    uint32_t flags;
    bool woken;  /* it has been told to scan, and has not done so yet */
    bool served; /* its own record is behind a closed door, so it has or is taking its names */
};

/* Returns whether the reader has no more interest in waiters with this want hash. */
typedef bool hash_test(const void *context, uint64_t hash);

struct iterator {
    const struct view *view;
    hash_test *skips; /* may be NULL */
    const void *context;
    struct turn after; /* the last turn read */
    struct turn before;
    uint64_t common_hash; /* of all waiters, or 0 */
    enum { BATCH_NONE, BATCH_FRONT, BATCH_MORE, BATCH_LAST } source;
    uint64_t front_end;  /* the front has every waiter with a lower ticket */
    uint32_t front_left; /* how many waiters of the front were found to be still waiting */
    uint32_t size;
    uint32_t next;
    struct turn batch[ITERATOR_BATCH];
};

/* False only if nobody waits. This is all that the fast paths read of the queue. */
static inline bool gn_queue_busy(const struct view *view)
{
    return shared_load(&view->header->tickets) != shared_load(&view->header->quiet);
}

/* The ticket of the waiter that has this record, or 0 if it is no waiter. */
static inline uint64_t gn_iterator_ticket(const struct view *view, uint32_t index)
{
    const struct record *record = gn_view_record(view, index);

    if (shared_load(&record->max) == 0 || state_phase(shared_load(&record->state)) == PHASE_VACANT)
        return 0;
    return shared_load(&record->ticket);
}

/* Starts on the waiters that come before a turn. Waiters that join from now on are left out. */
void gn_iterator_begin(struct iterator *iterator, const struct view *view, struct turn before);
/* Reads the next waiter, leaving out those that have not answered a wake-up in time. */
bool gn_iterator_next(struct iterator *iterator, struct waiter *waiter);

/* The want hash of a waiter that has no want summary, because its record says all it wants. */
uint64_t gn_iterator_plain_hash(uint32_t max, uint32_t flags);
/* Must follow a waiter's joining the queue with this hash, or changing to it. */
void gn_iterator_note_hash(const struct view *view, uint64_t hash);
/* Must follow a waiter's taking any turn but the last. */
void gn_iterator_discard_front(const struct view *view);

#endif
