/* The public calls on an open handle, but for requests. */
#include <limits.h>

#include "handle.h"
#include "os/wait.h"
#include "pool/card.h"
#include "pool/catalog.h"
#include "protocol/sweep.h"

/* Inlines all that it can, so that an uncontended call makes no other. */
#define FAST_PATH __attribute__((flatten))
#define SLOW_PATH __attribute__((noinline))

/* 0 if the pool gives names, and -EREMCHG if it only takes them back. */
static inline int giving(const struct getname *g)
{
    if (g == NULL)
        return -EINVAL;
    if (gn_self_forked(&g->self))
        return -EBADF;

    /* Relaxed: a tripwire for damage, and an early answer; shut_meanwhile() has the last word. */
    uint32_t seal = shared_peek(&g->participant.segment.view.header->seal);

    if (seal == SEAL_OPEN)
        return 0;
    return seal == SEAL_SHUT ? -EREMCHG : -EUCLEAN;
}

/* For one who has just won: whoever shuts a pool then looks for holders, and sees us or is seen. */
static inline bool shut_meanwhile(const struct participant *p)
{
    return shared_load(&p->segment.view.header->seal) == SEAL_SHUT;
}

static inline int usable(const struct getname *g)
{
    int error = giving(g);

    return error == -EREMCHG ? 0 : error;
}

static inline int may_acquire(const struct getname *g)
{
    int error = giving(g);

    return error == 0 && g->name != NO_NAME ? -EALREADY : error;
}

int gn_handle_may_request(const struct getname *g)
{
    /* One that is in the queue must go on, if only to leave it. */
    return g != NULL && g->name == IN_LINE && !gn_self_forked(&g->self) ? 0 : may_acquire(g);
}

int gn_handle_holding(const struct getname *g)
{
    int error = usable(g);

    return error == 0 && g->name < 0 ? -ENOENT : error;
}

int64_t gn_handle_deadline(int64_t timeout_ms)
{
    if (timeout_ms <= 0 || timeout_ms > INT64_MAX / 2)
        return timeout_ms == 0 ? 0 : INT64_MAX;
    /* The clock is truncated to milliseconds, and a timeout must not come early. */
    return gn_clock_ms() + timeout_ms + 1;
}

int gn_handle_contend(struct getname *g, const struct want *want, int64_t deadline, bool stay)
{
    struct participant *p = &g->participant;
    bool waits = deadline != 0 || stay;
    int result = waits && gn_capped_cancelled(&g->wait) ? -ECANCELED : giving(g);

    if (result < 0)
        return result;
    if (gn_want_edition(&p->segment.view) != want->edition)
        return -ESTALE;
    result = waits ? gn_capped_wait(p, &g->wait, want, deadline) : -EINPROGRESS;
    if (result == -EINPROGRESS && !stay) {
        result = gn_capped_try(p, &g->wait, want);
        if (result == -EAGAIN && deadline != 0)
            return -ETIMEDOUT;
    }
    if (result == 0 && shut_meanwhile(p)) {
        gn_grant_release(p, want);
        return -EREMCHG;
    }
    return result;
}

/* Among a pool's own values a name stands for one, and must go on doing so if they are moved. */
SLOW_PATH static int take_value_below(struct getname *g, uint32_t max, int timeout_ms)
{
    const struct getname_request request = {.max = max, .count = 1, .stride = 1, .bare = true};
    int result = getname_take(g, &request, timeout_ms);

    return result < 0 ? result : g->name;
}

SLOW_PATH static int contend_below(struct getname *g, uint32_t max, int timeout_ms)
{
    const struct view *view = &g->participant.segment.view;
    int64_t deadline = gn_handle_deadline(timeout_ms);
    struct pick pick;
    struct want want = {.cap = max, .count = 1, .picks = &pick};
    int result;

    do {
        want.edition = gn_want_edition(view);
        want.limit = gn_queue_limit(view, max);
        result = gn_handle_contend(g, &want, deadline, false);
    } while (result == -ESTALE);
    gn_capped_leave(&g->participant, &g->wait, result);
    return result < 0 ? result : (int)pick.name;
}

static inline int acquire_below(struct getname *g, uint32_t max, int timeout_ms)
{
    struct participant *p = &g->participant;

    if (gn_catalog_present(&p->segment.view))
        return take_value_below(g, max, timeout_ms);

    int s = gn_capped_probe(p, max);

    if (s >= 0 && shut_meanwhile(p)) {
        gn_participant_release(p, (uint32_t)s);
        return -EREMCHG;
    }
    if (s == -EAGAIN)
        s = contend_below(g, max, timeout_ms);
    if (s < 0)
        return s;
    g->name = s;
    return (int)p->segment.block.first + s;
}

FAST_PATH int getname_acquire_below(struct getname *g, int max, int timeout_ms)
{
    int error = max < 1 || timeout_ms < -1 ? -EINVAL : may_acquire(g);

    if (error == 0 && timeout_ms != 0 && gn_capped_cancelled(&g->wait))
        error = -ECANCELED;
    return error < 0 ? error : acquire_below(g, (uint32_t)max, timeout_ms);
}

FAST_PATH SLOW_PATH static int acquire_below_ceiling(struct getname *g)
{
    return acquire_below(g, INT_MAX, 0);
}

FAST_PATH int getname_acquire(struct getname *g)
{
    int error = may_acquire(g);

    if (error < 0)
        return error;

    struct participant *p = &g->participant;

    /* A cluster pool always has one. */
    if (shared_load(&p->segment.view.header->ceiling) != 0)
        return acquire_below_ceiling(g);

    int s = g->walk ? gn_participant_walk(p) : gn_participant_acquire(p);

    if (s >= 0)
        g->name = s;
    return s;
}

int getname_cancel(struct getname *g)
{
    int saved = errno; /* for the code that a signal has interrupted */

    if (g == NULL || gn_self_forked(&g->self))
        return g == NULL ? -EINVAL : -EBADF;
    gn_capped_cancel(&g->participant, &g->wait);
    errno = saved;
    return 0;
}

/* If damage has changed a record, its door may be another's by now. Relaxed: we alone write it. */
static inline bool intact(const struct tenant *me, uint32_t name)
{
    return shared_peek(&me->record->place) == place_make(me->tenancy, name, PLACE_HOLDING);
}

static inline int release_bare(struct getname *g)
{
    uint32_t name = (uint32_t)g->name;

    if (!intact(&g->participant.me, name))
        return -EUCLEAN;
    g->name = NO_NAME;
    gn_participant_release(&g->participant, name);
    return 0;
}

/* A sweeper may have been first, and the names be others' by now. The leases are still ours. */
static int release_handed(struct getname *g)
{
    struct participant *p = &g->participant;

    for (uint32_t i = 0; i < gn_handle_count(g); i++) {
        const struct tenant *tenant = gn_handle_tenant(g, i);
        int error = gn_sweep_evict(&p->segment, tenant->index, tenant->tenancy);

        if (error < 0)
            return error;
    }
    gn_queue_advance(&p->segment);
    /* As a new tenant, whom no sweeper can take for the old. */
    p->me.tenancy++;
    shared_store(&p->me.record->bound, 0);
    gn_tenant_move(p->me, 0, PLACE_AWAY);
    g->bound = BINDING_NONE;
    gn_take_clear(g, 0);
    return 0;
}

SLOW_PATH static int release_slowly(struct getname *g)
{
    if (g == NULL || gn_self_forked(&g->self))
        return usable(g);

    /* A bound name was held for long, and in that time the segment may have been cut short. */
    int error = g->bound || g->name == IN_LINE ? gn_segment_check(&g->participant.segment) : 0;

    if (error == 0)
        error = usable(g);
    if (error < 0 || g->name == NO_NAME)
        return error < 0 ? error : -ENOENT;
    if (g->bound == BINDING_COMMAND)
        return release_handed(g);
    for (uint32_t i = 0; i < gn_handle_count(g); i++) {
        uint32_t name = g->held != NULL ? g->order.want.picks[i].name : (uint32_t)g->name;

        if (!intact(gn_handle_tenant(g, i), name))
            return -EUCLEAN;
    }
    for (uint32_t i = 0; g->bound && i < gn_handle_count(g); i++)
        shared_store(&gn_handle_tenant(g, i)->record->bound, 0);
    g->bound = BINDING_NONE;
    if (g->held == NULL && g->name != IN_LINE)
        return release_bare(g);
    gn_take_release(g);
    return 0;
}

FAST_PATH int getname_release(struct getname *g)
{
    if (g == NULL || g->name < 0 || g->bound || g->held != NULL || giving(g) < 0)
        return release_slowly(g);
    return release_bare(g);
}

int getname_set_label(struct getname *g, const char *label)
{
    int error = label != NULL ? usable(g) : -EINVAL;

    if (error < 0)
        return error;
    gn_card_set_label(gn_handle_card(g), label);
    for (uint32_t i = 0; i < g->spares.count; i++)
        gn_card_set_label(gn_view_card(&g->participant.segment.view, g->spares.tenants[i].index),
                          label);
    return 0;
}
