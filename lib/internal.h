/* The inside of struct getname, and what the files of public calls share. */
#ifndef GETNAME_INTERNAL_H
#define GETNAME_INTERNAL_H

#include "enclosing.h"
#include "extras.h"
#include "getname.h"
#include "os/self.h"
#include "os/stopped.h"
#include "pool/binding.h"
#include "pool/pool.h"
#include "protocol/wait.h"
#include "request/resolve.h"

/* FAST_PATH inlines all that it can, so that an uncontended call makes no other call. */
#define FAST_PATH __attribute__((flatten))
#define SLOW_PATH __attribute__((noinline))

/* What `name` is in a handle that holds no name. */
enum {
    HANDLE_IDLE = -1,
    HANDLE_WAITING = -2,  /* the next getname_take() or getname_wait() goes on with the request */
    HANDLE_CHECKING = -3, /* the want's picks are held until getname_confirm() */
};

struct getname {
    int name;        /* the splitter that the handle's own record holds, or one of the above */
    bool by_request; /* the names held are want.picks, and not a bare name */
    bool walk;
    int bound; /* the role of the process that the names are bound to, or 0 */
    struct self self;
    struct handle core;
    struct pool pool;
    struct wait_state wait;
    struct extras extras;

    /* A handle is outside its pool, with no record and no mapping, while it waits for room. */
    atomic_bool inside;
    atomic_int cancellers; /* calls of getname_cancel() that may be using the mapping */
    int removal_tries;     /* how many tries to enter have failed in a row because of a removal */
    unsigned flags;        /* of getname_open() */
    char label[LABEL_SIZE];
    struct process owner; /* of getname_set_owner(); its PID is 0 if there is none */
    struct lineage lineage;
    bool found_no_enclosing; /* in its last search */

    /* The last request, and what has become of it. */
    struct getname_request request; /* a copy, to be resolved again if the pool's settings change */
    struct want want;
    char (*numbers)[NUMBER_SIZE]; /* the values of the picks as text, if they are numbers */
    char refused_number[NUMBER_SIZE];
    struct stop_detector stop_detector; /* runs while the caller checks values */
    uint32_t refusals;                  /* calls of getname_refuse() */
    int busy_port;
    int error;
    char description[DESCRIPTION_SIZE];
    struct reason reason;
};

/* Turns the public `pool` and `flags` into an address; -EINVAL for a flag that names no scope. */
int gn_api_address(struct address *address, const char *pool, unsigned flags);
/* Tries once to bring a handle from outside into its pool. -EAGAIN if the pool has no room. */
int gn_api_enter(struct getname *g);
/* Whether the last try to enter has met a removal that may yet be over in a moment. */
bool gn_api_awaits_removal(const struct getname *g);
/* Gives up the record and the mapping of a handle that holds no name and is not in the queue. */
void gn_api_step_out(struct getname *g);

/*
 * Serves the handle's request, from the start or from where the last call left it. Returns 0 with
 * the picks held. They have yet to be checked if the caller has a check.
 */
int gn_api_serve(struct getname *g, int64_t deadline, enum at_deadline at_deadline);

/* Makes the handle idle again after a request that has come to `result`, and holds nothing. */
void gn_api_clear(struct getname *g, int result);
/* Frees what the handle keeps of its last request. */
void gn_api_forget_request(struct getname *g);
/* Writes into g->reason why the request cannot be served just now. */
void gn_api_explain_wait(struct getname *g);

/* 0 if the pool gives names; -EREMCHG if it only takes them back; -EAGAIN if `g` is not in it. */
static inline int gn_api_giving(const struct getname *g)
{
    if (g == NULL)
        return -EINVAL;
    if (gn_self_forked(&g->self))
        return -EBADF;

    /* Relaxed: this only catches damage and gives an early answer. A winner reads it again. */
    uint32_t state = shared_peek(&g->core.segment.view.header->state);

    if (state == POOL_OPEN)
        return 0;
    if (!g->inside)
        return -EAGAIN;
    return state == POOL_SHUT ? -EREMCHG : -EUCLEAN;
}

static inline int gn_api_usable(const struct getname *g)
{
    int error = gn_api_giving(g);

    return error == -EREMCHG || error == -EAGAIN ? 0 : error;
}

/* 0 if the handle is usable and holds a name. */
static inline int gn_api_holding(const struct getname *g)
{
    int error = gn_api_usable(g);

    return error == 0 && g->name < 0 ? -ENOENT : error;
}

/* How many names the handle holds. Each has a record of its own. */
static inline uint32_t gn_api_count(const struct getname *g)
{
    return g->name >= 0 ? g->extras.count + 1 : 0;
}

static inline const struct record_ref *gn_api_record(const struct getname *g, uint32_t index)
{
    return index == 0 ? &g->core.me : &g->extras.records[index - 1];
}

#endif
