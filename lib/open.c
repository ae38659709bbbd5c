/* Opening and closing a handle. */
#include <stdlib.h>
#include <unistd.h>

#include "handle.h"
#include "join.h"
#include "os/file.h"
#include "os/wait.h"
#include "pool/card.h"
#include "pool/doorbell.h"

enum {
    /* How long to give a removal, or a guard that is about to be dropped. */
    RETRIES = 20,
    RETRY_MS = 5,
};

int gn_handle_address(struct address *address, const char *pool, unsigned flags, unsigned known)
{
    struct scope scope;

    if ((flags & ~known) != 0)
        return -EINVAL;

    int error = gn_scope_choose(&scope, (flags & GETNAME_SYSTEM) != 0);

    return error < 0 ? error : gn_address_make(address, &scope, pool);
}

/*
 * The lease is taken through a second descriptor, which is then mapped and
 * closed. From there on only the mapping holds the lease, so it lasts exactly
 * as long as this address space: no child inherits it, and no closefrom()
 * drops it.
 */
static int attach(struct getname *g)
{
    struct participant *p = &g->participant;
    int lease_fd = gn_pool_reopen(&g->pool);

    if (lease_fd < 0)
        return lease_fd;

    int error = gn_segment_map(&p->segment, g->pool.fd, lease_fd, true);

    /* A handle would only keep it from being replaced. */
    if (error == 0 && shared_load(&p->segment.view.header->seal) == SEAL_SHUT)
        error = -EREMCHG;
    if (error == 0)
        error = gn_join_first(p, lease_fd);
    close(lease_fd);
    if (error == 0) {
        /* After the lease, which keeps `getname remove` from slipping in behind the check. */
        error = gn_pool_guard(&g->pool, &p->segment);
        if (error < 0)
            gn_participant_part(p);
    }
    if (error < 0)
        gn_segment_unmap(&p->segment, false);
    return error;
}

static int open_and_attach(struct getname *g, const struct address *address,
                           const struct pool_settings *settings)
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
        if (attempt == RETRIES)
            return error == -ESTALE ? -EBUSY : error;
        gn_sleep_ms(RETRY_MS);
    }
}

int gn_handle_open(struct getname **out, const struct address *address,
                   const struct pool_settings *settings, bool walk)
{
    struct getname *g = calloc(1, sizeof(*g));

    if (g == NULL)
        return -ENOMEM;
    g->name = NO_NAME;
    g->walk = walk;

    int error = gn_self(&g->self);

    /* Different for each process and each handle in it, so that they try different records. */
    g->participant.random = ((uint32_t)g->self.pid ^ (uint32_t)(uintptr_t)g) * 2654435761U;
    if (error == 0)
        error = open_and_attach(g, address, address->scope.system ? NULL : settings);
    if (error < 0) {
        free(g);
        return error;
    }
    gn_card_fill(&g->participant.segment.view, &g->participant.me, program_invocation_short_name);
    gn_doorbell_ring(&g->participant.segment);
    *out = g;
    return 0;
}

int getname_open(struct getname **out, const char *pool, unsigned flags)
{
    const unsigned wirings = GETNAME_WIRING_PAPER | GETNAME_WIRING_GRID;
    struct address address;

    if (out == NULL)
        return -EINVAL;
    *out = NULL;

    int error = gn_handle_address(&address, pool, flags, GETNAME_SYSTEM | GETNAME_WALK | wirings);

    if (error < 0 || (flags & wirings) == wirings)
        return -EINVAL;

    struct pool_settings settings = gn_create_defaults(&address.scope);

    if ((flags & wirings) != 0)
        settings.blueprint.wiring = (flags & GETNAME_WIRING_GRID) != 0 ? WIRING_GRID : WIRING_PAPER;
    return gn_handle_open(out, &address, &settings, (flags & GETNAME_WALK) != 0);
}

static void give_up_records(struct getname *g)
{
    /* The bound process is now the one to watch. */
    for (uint32_t i = 0; g->bound && i < gn_handle_count(g); i++)
        shared_store(&gn_handle_tenant(g, i)->record->pid, 0);
    if (!g->bound && (g->name == NO_NAME || getname_release(g) == 0))
        gn_participant_part(&g->participant);
}

void getname_close(struct getname *g)
{
    if (g == NULL)
        return;

    bool inherited = gn_self_forked(&g->self);

    /* Of a damaged segment, touch nothing: the end of the lease says enough. */
    if (!inherited && gn_segment_check(&g->participant.segment) == 0)
        give_up_records(g);
    gn_spares_drop(&g->spares, inherited);
    gn_order_free(&g->order);
    free(g->held);
    gn_segment_unmap(&g->participant.segment, inherited);
    gn_pool_close(&g->pool);
    free(g);
}
