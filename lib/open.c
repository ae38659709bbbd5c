/* Opening and closing a handle. */
#include <stdlib.h>
#include <unistd.h>

#include "handle.h"
#include "os/file.h"
#include "os/wait.h"
#include "pool/card.h"
#include "pool/doorbell.h"
#include "protocol/sweep.h"

enum {
    /* So small a pool is swept at every open: that is cheap, and beats even the daemon. */
    SMALL_WINDOW = 64,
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

static int take_record(struct getname *g, int lease_fd)
{
    struct participant *p = &g->participant;
    int result = 0;

    if (gn_view_window(&p->segment.view) <= SMALL_WINDOW || !gn_doorbell_answered(&p->segment))
        result = gn_sweep_some(&p->segment, g->self.pid_ns);
    if (result >= 0)
        result = gn_participant_join(p, lease_fd, g->self.pid, g->self.pid_ns);
    /* Out of records, or of memory for more: the dead may be in the way. */
    if (result == -EAGAIN || result == -ENOSPC) {
        result = gn_sweep_all(&p->segment);
        if (result >= 0)
            result = gn_participant_join(p, lease_fd, g->self.pid, g->self.pid_ns);
    }
    return result;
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

    if (error == 0)
        error = take_record(g, lease_fd);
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
    shared_poke(&gn_handle_card(g)->uid, geteuid());
    gn_card_set_label(gn_handle_card(g), program_invocation_short_name);
    gn_card_touch(&g->participant.segment.view, &g->participant.me);
    gn_doorbell_ring(&g->participant.segment);
    *out = g;
    return 0;
}

int getname_open(struct getname **out, const char *pool, unsigned flags)
{
    struct address address;

    if (out == NULL)
        return -EINVAL;
    *out = NULL;

    int error = gn_handle_address(&address, pool, flags, GETNAME_SYSTEM | GETNAME_WALK);

    if (error < 0)
        return error;

    struct pool_settings settings = gn_create_defaults(&address.scope);

    return gn_handle_open(out, &address, &settings, (flags & GETNAME_WALK) != 0);
}

static void give_up_record(struct getname *g)
{
    struct record *record = g->participant.me.record;

    if (g->name != NO_NAME && shared_load(&record->bound) != 0)
        shared_store(&record->pid, 0); /* The bound process is now the one to watch. */
    else if (g->name == NO_NAME || getname_release(g) == 0)
        gn_participant_part(&g->participant);
}

void getname_close(struct getname *g)
{
    if (g == NULL)
        return;

    bool inherited = gn_self_forked(&g->self);

    /* Of a damaged segment, touch nothing: the end of the lease says enough. */
    if (!inherited && gn_segment_check(&g->participant.segment) == 0)
        give_up_record(g);
    gn_segment_unmap(&g->participant.segment, inherited);
    gn_pool_close(&g->pool);
    free(g);
}
