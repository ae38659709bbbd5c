/* The inside of struct getname, and what the public calls share. */
#ifndef GETNAME_HANDLE_H
#define GETNAME_HANDLE_H

#include "getname.h"
#include "order.h"
#include "os/self.h"
#include "pool/binding.h"
#include "pool/pool.h"
#include "protocol/capped.h"
#include "spares.h"

enum { NO_NAME = -1, IN_LINE = -2 /* between calls of getname_wait() */ };

/* One of the names of a request. */
struct held {
    uint32_t index; /* in the request's set */
    uint32_t name;
    const char *value;
    char number[NUMBER_SIZE]; /* where that is kept, unless it is an item */
};

struct getname {
    int name; /* the splitter of our own record, or one of the above */
    bool walk;
    enum binding bound;
    struct held *held; /* in order; NULL unless a request has been served */
    struct self self;
    struct participant participant;
    struct pool pool;
    struct wait wait;
    struct spares spares;
    struct order order; /* the last request */
    int error;          /* what that came to */
};

/* Turns the public `pool` and `flags` into an address; -EINVAL for a flag outside `known`. */
int gn_handle_address(struct address *address, const char *pool, unsigned flags, unsigned known);
/* getname_open(), with a say in how a new pool is made. */
int gn_handle_open(struct getname **out, const struct address *address,
                   const struct pool_settings *settings, bool walk);
/* On gn_clock_ms(); 0 for a mere try. */
int64_t gn_handle_deadline(int64_t timeout_ms);
/*
 * Tries or waits for a want. With `stay` the deadline gives -EINPROGRESS, and no
 * last try. -ESTALE asks for a fresh want. The caller leaves the queue.
 */
int gn_handle_contend(struct getname *g, const struct want *want, int64_t deadline, bool stay);
/* Puts the handle back as it was before a request that came to `result`, and holds nothing. */
void gn_take_clear(struct getname *g, int result);
/* Gives back the names of a request, or its place in the queue. */
void gn_take_release(struct getname *g);

/* 0 if the handle may begin a request, or go on with one. */
int gn_handle_may_request(const struct getname *g);
/* 0 if the handle is usable and holds a name. */
int gn_handle_holding(const struct getname *g);

/* How many names it holds. Each has a record of its own. */
static inline uint32_t gn_handle_count(const struct getname *g)
{
    return g->name >= 0 ? g->spares.count + 1 : 0;
}

static inline const struct tenant *gn_handle_tenant(const struct getname *g, uint32_t index)
{
    return index < g->spares.count ? &g->spares.tenants[index] : &g->participant.me;
}

static inline struct card *gn_handle_card(const struct getname *g)
{
    return gn_view_card(&g->participant.segment.view, g->participant.me.index);
}

#endif
