/*
 * A pool's warrant: whether it is local or a cluster pool, and with which block.
 *
 * It comes from the configuration and the host's claim together. A local pool
 * would give 0 on every host, so a pool is local only if neither knows of a
 * cluster; a block is used only if the claim is good and is this host's. Any
 * other case gets a stand-in: a shut segment, from which clients can tell why.
 *
 * A segment's block never changes. One that its warrant does not cover is shut
 * at once, and replaced when it is idle.
 */
#ifndef GETNAME_DAEMON_WARRANT_H
#define GETNAME_DAEMON_WARRANT_H

#include "config.h"

enum { WARRANT_PROBLEM_SIZE = 768 };

enum warrant_kind {
    WARRANT_LOCAL,
    WARRANT_BLOCK,
    WARRANT_ORPHAN, /* a good claim without its keys: covers a segment, but makes none */
    WARRANT_NONE,
    WARRANT_UNKNOWN, /* for now, the claim cannot be read */
};

struct warrant {
    enum warrant_kind kind;
    bool keys; /* the configuration makes it a cluster pool */
    struct block block;
    char problem[WARRANT_PROBLEM_SIZE]; /* for the log; empty if there is none */
    int lock;                           /* keeps the claim from being withdrawn */
};

enum verdict {
    VERDICT_KEEP,
    VERDICT_SHUT,    /* and leave it to a person to remove */
    VERDICT_DOUBT,   /* it is shut; only a join, which asks etcd, may remove it */
    VERDICT_REPLACE, /* shut it first */
};

/* `pool` is NULL for one without a section. */
void warrant_get(struct warrant *warrant, const struct address *address,
                 const struct pool_config *pool);
void warrant_put(struct warrant *warrant);

/* Whether a missing pool can be created. A stand-in must not take a local pool's place. */
static inline bool warrant_creates(const struct warrant *warrant)
{
    return warrant->kind != WARRANT_UNKNOWN || warrant->keys;
}

/* The settings with which to create the pool. They borrow from both arguments. */
struct pool_settings warrant_settings(const struct warrant *warrant,
                                      const struct pool_settings *configured);
enum verdict warrant_judge(const struct warrant *warrant, const struct segment *segment, bool shut);

#endif
