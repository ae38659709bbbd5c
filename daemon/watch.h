/* Serving one segment: reclaiming the dead, growing ahead of demand, and guarding it. */
#ifndef GETNAME_DAEMON_WATCH_H
#define GETNAME_DAEMON_WATCH_H

#include "followers.h"
#include "pool/pool.h"

/* What there is to react to; any combination. */
enum {
    NEWS_CHANGED = 1 << 0, /* a client rang, or the file was written */
    NEWS_CLOSED = 1 << 1,  /* a descriptor closed, so a lease may be about to end */
    NEWS_LOST = 1 << 2,    /* events were lost: anything may have happened */
    NEWS_TICK = 1 << 3,    /* time for the safety sweep */
    NEWS_TERMS = 1 << 4,   /* from watch_impose() */
};

/* On what terms a pool gives names. */
struct terms {
    uint32_t ceiling;              /* or 0; in a cluster pool, never more than the block */
    const struct catalog *catalog; /* or NULL */
    bool shut;                     /* there is no way back from that */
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
    bool shut; /* by us or by another, when we last looked */
    int error; /* once set, the watch does nothing more */

    unsigned news;
    const struct terms *terms; /* during watch_impose() */
    int terms_error;
    bool guarded;
    bool short_of_memory;
    uint64_t suspect_at; /* the loop's time for the next round of sweeps; 0 for none */
    uint64_t suspect_gap_ms;
    uint64_t round_ns; /* spent examining since the last round began */
};

/* Opens a pool, creating it if `settings` is not NULL. Nothing happens until the first news. */
int watch_start(struct watch **out, uv_loop_t *loop, const struct address *address,
                const struct pool_settings *settings);
void watch_tell(struct watch *watch, unsigned news);
/* Takes no name from its holder. Fails if the catalog cannot be written. */
int watch_impose(struct watch *watch, const struct terms *terms);
/* Leaves the pool as it is, and frees the watch on the loop's next turn. */
void watch_stop(struct watch *watch);

#endif
