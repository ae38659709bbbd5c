/*
 * A pool's policy: whether this host may give names from the pool, and from which block.
 *
 * The policy comes from the configuration and the host's claim together. A local pool would give 0
 * on every host, so a pool is local only if it has neither cluster keys nor a claim. A block is
 * used only if the claim is valid and was made by this host. In any other case the pool gets a
 * stand-in: a segment that is shut from the start, so that clients can say why they get no name.
 *
 * A segment's block never changes. A segment that the policy does not allow is therefore shut at
 * once, and is replaced when it is idle.
 */
#ifndef GETNAME_DAEMON_POLICY_H
#define GETNAME_DAEMON_POLICY_H

#include "common/config.h"

enum { POLICY_PROBLEM_SIZE = 768 };

enum policy_kind {
    POLICY_LOCAL,   /* give names from 0 */
    POLICY_BLOCK,   /* give the names of the block */
    POLICY_ORPHAN,  /* a valid claim without cluster keys: keep its segment, but create none */
    POLICY_NONE,    /* give no names */
    POLICY_UNKNOWN, /* the claim cannot be checked just now: leave a segment as it is */
};

struct policy {
    enum policy_kind kind;
    bool keys; /* the pool's section has cluster keys */
    struct block block;
    char problem[POLICY_PROBLEM_SIZE]; /* for the log; empty if there is none */
    int lock;                          /* keeps the claim from being withdrawn */
};

/* What to do with an existing segment. */
enum verdict {
    VERDICT_KEEP,
    VERDICT_SHUT,    /* shut it, and leave its removal to a person */
    VERDICT_DOUBT,   /* it is shut already; only a join, which asks etcd, may remove it */
    VERDICT_REPLACE, /* shut it, and replace it once it is idle */
};

/* Finds the policy, which holds until policy_put(). `pool` is NULL if the pool has no section. */
void policy_get(struct policy *policy, const struct address *address,
                const struct pool_config *pool);
void policy_put(struct policy *policy);

/* Whether a missing segment may be created. Not if the pool may yet turn out to be local. */
static inline bool policy_creates(const struct policy *policy)
{
    return policy->kind != POLICY_UNKNOWN || policy->keys;
}

/* Adapts the configured settings for creating the segment. They then point into `policy`. */
void policy_adapt(const struct policy *policy, struct pool_settings *settings);
/* `shut` is whether the segment is shut. */
enum verdict policy_judge(const struct policy *policy, const struct segment *segment, bool shut);

#endif
