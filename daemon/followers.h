/*
 * Following a pool's tenants: a pidfd for each, so that a death names the one
 * record to sweep. A pidfd is only a prompt; the sweep itself judges.
 *
 * A follower without a pidfd is blind: its process is in another namespace, or
 * descriptors have run out. Such a record can only be swept now and then.
 */
#ifndef GETNAME_DAEMON_FOLLOWERS_H
#define GETNAME_DAEMON_FOLLOWERS_H

#include <sys/queue.h>
#include <uv.h>

#include "pool/segment.h"

struct follower;

struct followers {
    uv_loop_t *loop;
    struct segment *segment;
    void (*on_death)(struct followers *set); /* to call followers_examine() */

    struct follower **of_record;
    uint32_t window; /* how much of that array is in use */
    uint32_t count;
    uint32_t blind;
    uint32_t cursor;
    TAILQ_HEAD(, follower) due; /* to be examined */
};

/* The first three members must be set. */
int followers_start(struct followers *set);
void followers_stop(struct followers *set);

/* Matches the followers to the records. Returns the highest splitter that any is at. */
int followers_sync(struct followers *set);
/* Makes the blind followers due, or all. */
void followers_suspect(struct followers *set, bool all);
/* Makes that many due, going round the pool from call to call. */
void followers_suspect_next(struct followers *set, uint32_t count);
/* Sweeps those that are due, and gives the living a pidfd, for about that long at most. */
int followers_examine(struct followers *set, uint64_t budget_ns);

#endif
