/* Opening, labelling and closing a handle. */
#include <stdlib.h>
#include <unistd.h>

#include "internal.h"
#include "join.h"
#include "os/file.h"
#include "os/wait.h"
#include "pool/info.h"
#include "pool/notify.h"
#include "protocol/nested.h"
#include "util/assertion.h"

enum {
    /* How long to wait for a removal to finish, or for a guard that is about to be dropped. */
    REMOVAL_RETRIES = 20,
    REMOVAL_PAUSE_MS = 5,
    /* A pool at its capacity has no room even in its queue, so a caller can only try again. */
    CAPACITY_PAUSE_MS = 50,
};

#define WIRING_FLAGS (GETNAME_WIRING_PAPER | GETNAME_WIRING_GRID)
#define DEFER_FLAGS (GETNAME_DEFER | GETNAME_NO_PAUSE)

/*
 * The header of every handle that is outside its pool. Its state is not POOL_OPEN, so the fast
 * path's test of the state also turns such handles away.
 */
static struct header no_header;

int gn_api_address(struct address *address, const char *pool, unsigned flags)
{
    struct scope scope;
    int error = 0;

    if (flags == GETNAME_PERSONAL)
        gn_scope_personal(&scope);
    else
        error = flags <= GETNAME_SYSTEM ? gn_scope_choose(&scope, flags != 0) : -EINVAL;
    return error < 0 ? error : gn_address_make(address, &scope, pool);
}

/* A concurrent getname_cancel() either sees the new value, or has finished before this returns. */
static void set_inside(struct getname *g, bool inside)
{
    g->inside = inside;
    while (g->cancellers != 0)
        gn_sleep_ms(1);
}

static void close_pool(struct getname *g)
{
    gn_segment_unmap(&g->core.segment);
    gn_pool_close(&g->pool);
    g->core.segment = (struct segment){.view.header = &no_header, .fd = -1};
}

/*
 * The record lock is taken through a second descriptor, which is then mapped and
 * closed. From there on only the mapping keeps the lock, so the lock lasts exactly
 * as long as this address space: no child inherits it, and no closefrom() drops it.
 */
static int attach(struct getname *g)
{
    struct handle *h = &g->core;
    int lock_fd = gn_pool_reopen(&g->pool, O_RDWR);

    if (lock_fd < 0)
        return lock_fd;

    int error = gn_segment_map(&h->segment, g->pool.fd, lock_fd, O_RDWR);

    /* A handle on a shut pool would only keep the pool from being replaced. */
    if (error == 0 && shared_load(&h->segment.view.header->state) == POOL_SHUT)
        error = -EREMCHG;
    if (error == 0)
        error = gn_join_first(h, lock_fd);
    close(lock_fd);
    if (error == 0) {
        /* After the record lock, which keeps `getname remove` from removing the pool meanwhile. */
        error = gn_pool_guard(&g->pool, &h->segment);
        if (error < 0)
            gn_handle_vacate(h);
    }
    return error;
}

int gn_api_enter(struct getname *g)
{
    const struct address address = g->pool.address;
    struct pool_settings settings = gn_create_defaults(&address.scope);

    gn_assert(!g->inside);
    if ((g->flags & WIRING_FLAGS) != 0)
        settings.wiring = (g->flags & GETNAME_WIRING_GRID) != 0 ? WIRING_GRID : WIRING_PAPER;

    int error = gn_pool_open(&g->pool, &address, O_RDWR, address.scope.system ? NULL : &settings);

    if (error == 0)
        error = attach(g);
    if (error == -ESTALE)
        error = -EBUSY;
    g->removal_tries = error == -EBUSY || error == -EIDRM ? g->removal_tries + 1 : 0;
    if (error < 0) {
        close_pool(g);
        return error;
    }
    gn_info_fill(&g->core.segment.view, &g->core.me, g->label);
    gn_notify_daemon(&g->core.segment);
    set_inside(g, true);
    return 0;
}

bool gn_api_awaits_removal(const struct getname *g)
{
    return g->removal_tries != 0 && g->removal_tries <= REMOVAL_RETRIES;
}

void gn_api_step_out(struct getname *g)
{
    gn_assert(g->inside && g->name < 0 && !g->wait.member.queued && g->extras.count == 0);
    set_inside(g, false);
    gn_handle_vacate(&g->core);
    close_pool(g);
}

int getname_pause(const struct getname *g)
{
    if (g == NULL || g->inside)
        return 0;
    return g->removal_tries != 0 ? REMOVAL_PAUSE_MS : CAPACITY_PAUSE_MS;
}

static int enter_at_open(struct getname *g)
{
    int error = gn_api_enter(g);

    if ((g->flags & DEFER_FLAGS) != 0)
        return error == -EAGAIN || gn_api_awaits_removal(g) ? 0 : error;
    while (gn_api_awaits_removal(g) && (g->flags & GETNAME_NO_RETRY) == 0) {
        gn_sleep_ms(REMOVAL_PAUSE_MS);
        error = gn_api_enter(g);
    }
    return error;
}

int getname_open(struct getname **out, const char *pool, unsigned flags)
{
    const unsigned others = GETNAME_WALK | GETNAME_NO_RETRY | WIRING_FLAGS | DEFER_FLAGS;

    if (out == NULL)
        return -EINVAL;
    *out = NULL;
    if ((flags & WIRING_FLAGS) == WIRING_FLAGS)
        return -EINVAL;

    struct getname *g = calloc(1, sizeof(*g));

    if (g == NULL)
        return -ENOMEM;
    g->name = HANDLE_IDLE;
    g->wait.last_turn = TURN_LAST;
    g->walk = (flags & GETNAME_WALK) != 0;
    g->flags = flags;
    gn_info_cut_label(g->label, program_invocation_short_name);

    int error = gn_api_address(&g->pool.address, pool, flags & ~others);

    if (error == 0)
        error = gn_self(&g->self);
    /* Different for each process and each handle in it, so that they try different records. */
    g->core.random = ((uint32_t)g->self.pid ^ (uint32_t)(uintptr_t)g) * 2654435761U;
    if (error == 0)
        error = enter_at_open(g);
    if (error < 0)
        free(g);
    else
        *out = g;
    return error;
}

int getname_set_label(struct getname *g, const char *label)
{
    int error = label != NULL ? gn_api_usable(g) : -EINVAL;

    if (error < 0)
        return error;
    gn_info_cut_label(g->label, label);
    for (uint32_t i = 0; g->inside && i <= g->extras.count; i++) {
        gn_info_set_label(gn_view_info(&g->core.segment.view, gn_api_record(g, i)->index),
                          g->label);
    }
    return 0;
}

static void give_up_records(struct getname *g)
{
    /* From now on, only the bound process keeps the names. */
    for (uint32_t i = 0; g->bound && i < gn_api_count(g); i++)
        shared_store(&gn_api_record(g, i)->record->pid, 0);
    if (!g->bound && (g->name == HANDLE_IDLE || getname_release(g) == 0))
        gn_handle_vacate(&g->core);
}

void getname_close(struct getname *g)
{
    if (g == NULL)
        return;

    bool inherited = gn_self_forked(&g->self);

    /* A forked child has neither of these threads. */
    if (!inherited) {
        gn_stop_detector_end(&g->stop_detector);
        gn_deaths_ignore(&g->wait.deaths);
    }
    /* In a damaged segment, touch nothing. Sweepers will see that the record lock is gone. */
    if (!inherited && g->inside && gn_segment_check(&g->core.segment) == 0)
        give_up_records(g);
    if (inherited) {
        g->extras.anchor = NULL;
        gn_segment_forget_anchor(&g->core.segment);
    }
    gn_extras_drop(&g->extras);
    gn_api_forget_request(g);
    gn_nested_forget(&g->want);
    gn_segment_unmap(&g->core.segment);
    gn_pool_close_checked(&g->pool, &g->core.segment);
    free(g);
}

/* Each descriptor is checked before it is closed, so a call that a fork cut short is harmless. */
void getname_close_inherited(struct getname *g)
{
    if (g != NULL)
        gn_pool_close_checked(&g->pool, &g->core.segment);
}
