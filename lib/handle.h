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

static inline struct card *gn_handle_card(const struct getname *g)
{
    return gn_view_card(&g->participant.segment.view, g->participant.me.index);
}

#endif
