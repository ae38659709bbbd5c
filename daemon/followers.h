/*
 * A follower watches the process behind one record through a pidfd. When the process exits, only
 * that record needs sweeping. The pidfd just says when to look: the sweep decides who is dead.
 *
 * A follower is "unwatched" if it has no pidfd, because its process is in another PID namespace or
 * descriptors have run out. Its record can only be swept from time to time. A follower is "due"
 * from when it is marked until followers_examine() has swept its record.
 */
#ifndef GETNAME_DAEMON_FOLLOWERS_H
#define GETNAME_DAEMON_FOLLOWERS_H

#include <sys/queue.h>
#include <uv.h>

#include "pool/segment.h"

struct follower;

enum mark { MARK_UNWATCHED, MARK_ALL };

struct followers {
    uv_loop_t *loop;
    struct segment *segment;
    void (*on_death)(struct followers *set); /* to call followers_examine() */

    struct follower **of_record;
    uint32_t window; /* how much of that array is in use */
    uint32_t count;
    uint32_t unwatched;
    uint32_t cursor;            /* where followers_mark_next() goes on */
    TAILQ_HEAD(, follower) due; /* to be examined */
};

/* The first three members must be set. */
int followers_start(struct followers *set);
void followers_stop(struct followers *set);

/* Matches the followers to the records. Returns the highest splitter that a record is at. */
int followers_sync(struct followers *set);
/* Makes followers due. */
void followers_mark(struct followers *set, enum mark which);
/* Makes that many due, going round the pool from call to call. */
void followers_mark_next(struct followers *set, uint32_t count);
/* Sweeps the due records, and opens a pidfd for the living. Stops after about `budget_ns`. */
int followers_examine(struct followers *set, uint64_t budget_ns);

#endif
