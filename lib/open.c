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

enum {
    /* How long to wait for a removal to finish, or for a guard that is about to be dropped. */
    RETRIES = 20,
    RETRY_MS = 5,
};

int gn_api_address(struct address *address, const char *pool, unsigned flags, unsigned known)
{
    struct scope scope;

    if ((flags & ~known) != 0)
        return -EINVAL;

    int error = gn_scope_choose(&scope, (flags & GETNAME_SYSTEM) != 0);

    return error < 0 ? error : gn_address_make(address, &scope, pool);
}

/*
 * The record lock is taken through a second descriptor, which is then mapped and
 * closed. From there on only the mapping keeps the lock, so the lock lasts exactly
 * as long as this address space: no child inherits it, and no closefrom() drops it.
 */
static int attach(struct getname *g)
{
    struct handle *h = &g->core;
    int lock_fd = gn_pool_reopen(&g->pool);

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
    if (error < 0)
        gn_segment_unmap(&h->segment);
    return error;
}

static int open_and_attach(struct getname *g, const struct address *address,
                           const struct pool_settings *settings, int retries)
{
    for (int attempt = 0;; attempt++) {
        int error = gn_pool_open(&g->pool, address, O_RDWR, settings);

        if (error == 0)
            error = attach(g);
        if (error == 0)
            return 0;
        gn_pool_close(&g->pool);
        if (error != -ESTALE && error != -EBUSY && error != -EIDRM)
            return error;
        if (attempt == retries)
            return error == -ESTALE ? -EBUSY : error;
        gn_sleep_ms(RETRY_MS);
    }
}

int gn_api_open(struct getname **out, const struct address *address,
                const struct pool_settings *settings, unsigned flags)
{
    struct getname *g = calloc(1, sizeof(*g));

    if (g == NULL)
        return -ENOMEM;
    g->name = HANDLE_IDLE;
    g->wait.last_turn = TURN_LAST;
    g->walk = (flags & GETNAME_WALK) != 0;

    int retries = (flags & GETNAME_NO_RETRY) != 0 ? 0 : RETRIES;
    int error = gn_self(&g->self);

    /* Different for each process and each handle in it, so that they try different records. */
    g->core.random = ((uint32_t)g->self.pid ^ (uint32_t)(uintptr_t)g) * 2654435761U;
    if (error == 0)
        error = open_and_attach(g, address, address->scope.system ? NULL : settings, retries);
    if (error < 0) {
        free(g);
        return error;
    }
    gn_info_fill(&g->core.segment.view, &g->core.me, program_invocation_short_name);
    gn_notify_daemon(&g->core.segment);
    *out = g;
    return 0;
}

int getname_open(struct getname **out, const char *pool, unsigned flags)
{
    const unsigned wirings = GETNAME_WIRING_PAPER | GETNAME_WIRING_GRID;
    const unsigned known = GETNAME_SYSTEM | GETNAME_WALK | GETNAME_NO_RETRY | wirings;
    struct address address;

    if (out == NULL)
        return -EINVAL;
    *out = NULL;

    int error = gn_api_address(&address, pool, flags, known);

    if (error < 0 || (flags & wirings) == wirings)
        return -EINVAL;

    struct pool_settings settings = gn_create_defaults(&address.scope);

    if ((flags & wirings) != 0)
        settings.wiring = (flags & GETNAME_WIRING_GRID) != 0 ? WIRING_GRID : WIRING_PAPER;
    return gn_api_open(out, &address, &settings, flags);
}

int getname_set_label(struct getname *g, const char *label)
{
    int error = label != NULL ? gn_api_usable(g) : -EINVAL;

    for (uint32_t i = 0; error == 0 && i <= g->extras.count; i++)
        gn_info_set_label(gn_view_info(&g->core.segment.view, gn_api_record(g, i)->index), label);
    return error;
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

    /* In a damaged segment, touch nothing. Sweepers will see that the record lock is gone. */
    if (!inherited && gn_segment_check(&g->core.segment) == 0)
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

/* It reads only what never changes after the open, so a call that a fork cut short is harmless. */
void getname_close_inherited(struct getname *g)
{
    if (g != NULL)
        gn_pool_close_checked(&g->pool, &g->core.segment);
}
