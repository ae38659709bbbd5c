/* The inside of struct getname, and what the client can do with it beyond the public API. */
#ifndef GETNAME_HANDLE_H
#define GETNAME_HANDLE_H

#include "getname.h"
#include "os/self.h"
#include "pool/binding.h"
#include "pool/pool.h"
#include "protocol/capped.h"

enum { NO_NAME = -1 };

struct getname {
    int name;
    bool walk;
    bool bound;
    struct self self;
    struct participant participant;
    struct pool pool;
};

/* Turns the public `pool` and `flags` into an address; -EINVAL for a flag outside `known`. */
int gn_handle_address(struct address *address, const char *pool, unsigned flags, unsigned known);
/* getname_open(), with a say in how a new pool is made. */
int gn_handle_open(struct getname **out, const struct address *address,
                   const struct pool_settings *settings, bool walk);
/* getname_acquire_below(), with longer timeouts and news of a long wait. */
int gn_handle_acquire_below(struct getname *g, uint32_t max, int64_t timeout_ms,
                            const struct wait_notice *notice);
/* getname_bind(), for a process already identified. */
int gn_handle_bind(struct getname *g, const struct process *process, enum binding binding);

/* 0 if the handle is usable and holds a name. */
int gn_handle_holding(const struct getname *g);

/* How many names it holds. Each has a record of its own. */
static inline uint32_t gn_handle_count(const struct getname *g)
{
    return g->name != NO_NAME;
}

static inline const struct tenant *gn_handle_tenant(const struct getname *g, uint32_t index)
{
    return &g->participant.me + index;
}

static inline struct card *gn_handle_card(const struct getname *g)
{
    return gn_view_card(&g->participant.segment.view, g->participant.me.index);
}

#endif
