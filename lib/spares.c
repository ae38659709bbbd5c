#include "spares.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "handle.h"
#include "os/file.h"
#include "pool/card.h"
#include "pool/doorbell.h"

void gn_spares_drop(struct spares *spares, bool inherited)
{
    if (spares->anchor != NULL && !inherited)
        munmap(spares->anchor, 1);
    free(spares->tenants);
    *spares = (struct spares){0};
}

void gn_spares_part(struct spares *spares)
{
    for (uint32_t i = 0; i < spares->count; i++)
        gn_tenant_move(spares->tenants[i], 0, PLACE_VACANT);
    gn_spares_drop(spares, false);
}

static int take_records(struct getname *g, int lease_fd, uint32_t count)
{
    struct spares *spares = &g->spares;
    const struct view *view = &g->participant.segment.view;
    char label[LABEL_SIZE];
    void *anchor = gn_file_map(lease_fd, 0, 1, PROT_NONE);

    if (anchor == NULL)
        return -ENOMEM;
    spares->anchor = anchor;
    spares->tenants = calloc(count, sizeof(*spares->tenants));
    if (spares->tenants == NULL || madvise(anchor, 1, MADV_DONTFORK) < 0)
        return -ENOMEM;
    gn_card_get_label(gn_handle_card(g), label);
    while (spares->count < count) {
        int error = gn_handle_join(g, lease_fd, &spares->tenants[spares->count]);

        if (error < 0)
            return error;
        gn_card_fill(view, &spares->tenants[spares->count++], label);
    }
    return 0;
}

int gn_spares_take(struct getname *g, uint32_t count)
{
    if (count == g->spares.count)
        return 0;
    gn_spares_part(&g->spares);
    if (count == 0)
        return 0;

    int lease_fd = gn_pool_reopen(&g->pool);

    if (lease_fd < 0)
        return lease_fd == -ESTALE ? -EIDRM : lease_fd;

    int error = take_records(g, lease_fd, count);

    close(lease_fd);
    if (error < 0)
        gn_spares_part(&g->spares);
    else
        gn_doorbell_ring(&g->participant.segment);
    return error;
}
