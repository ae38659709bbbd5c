/*
 * A watch serves one segment. It frees the records of the dead, commits the network's next link
 * before a client needs it, and holds the pool's guard while any record is in use.
 *
 * Most deaths are reported by a pidfd (followers.h). The other records are swept in rounds. A round
 * comes soon after any client closes the pool, and then at growing gaps of up to a second.
 */
#ifndef GETNAME_DAEMON_WATCH_H
#define GETNAME_DAEMON_WATCH_H

#include "followers.h"
#include "pool/pool.h"

/* What a watch can be told, in any combination. */
enum {
    NEWS_CHANGED = 1 << 0,  /* a client notified us, or the file was written */
    NEWS_CLOSED = 1 << 1,   /* a descriptor was closed, so a record lock may be about to drop */
    NEWS_LOST = 1 << 2,     /* events were lost, so anything may have happened */
    NEWS_TICK = 1 << 3,     /* it is time for the periodic sweep */
    NEWS_SHUT = 1 << 4,     /* shut the segment, which cannot be undone */
    NEWS_SETTINGS = 1 << 5, /* only from watch_apply() */
};

struct watch {
    struct followers followers; /* first, so that its callback can find us */
    struct pool pool;
    struct segment segment;
    uv_timer_t timer;
    /* Called when a watch has failed, or its segment is unlinked and has emptied. */
    void (*on_end)(struct watch *watch);
    void *owner;

    bool unlinked;
    bool shut; /* by this daemon or another process, when we last looked */
    int error; /* once set, the watch does nothing more */

    unsigned news;
    const struct pool_settings *settings; /* during watch_apply() */
    int settings_error;
    bool guarded;
    bool short_of_memory;
    uint64_t round_at; /* the loop's time for the next round of sweeps; 0 for none */
    uint64_t round_gap_ms;
    uint64_t round_ns; /* spent examining since the last round began */
};

/* Opens a pool, creating it if `settings` is not NULL. Nothing happens until the first news. */
int watch_start(struct watch **out, uv_loop_t *loop, const struct address *address,
                const struct pool_settings *settings);
void watch_tell(struct watch *watch, unsigned news);
/*
 * Gives the segment the ceiling and the pool values of the settings. Holders keep their names.
 * Fails if the pool values cannot be written.
 */
int watch_apply(struct watch *watch, const struct pool_settings *settings);
/* Leaves the pool as it is, and frees the watch on the loop's next turn. */
void watch_stop(struct watch *watch);

#endif
