#include "spares.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "join.h"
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

static int take_records(struct spares *spares, struct participant *p, int lease_fd, uint32_t count)
{
    const struct view *view = &p->segment.view;
    char label[LABEL_SIZE];
    void *anchor = gn_file_map(lease_fd, 0, 1, PROT_NONE);

    if (anchor == NULL)
        return -ENOMEM;
    spares->anchor = anchor;
    spares->tenants = calloc(count, sizeof(*spares->tenants));
    if (spares->tenants == NULL || madvise(anchor, 1, MADV_DONTFORK) < 0)
        return -ENOMEM;
    gn_card_get_label(gn_view_card(view, p->me.index), label);
    while (spares->count < count) {
        int error = gn_join_another(p, lease_fd, &spares->tenants[spares->count]);

        if (error < 0)
            return error;
        gn_card_fill(view, &spares->tenants[spares->count++], label);
    }
    return 0;
}

int gn_spares_take(struct spares *spares, struct participant *p, const struct pool *pool,
                   uint32_t count)
{
    if (count == spares->count)
        return 0;
    gn_spares_part(spares);
    if (count == 0)
        return 0;

    int lease_fd = gn_pool_reopen(pool);

    if (lease_fd < 0)
        return lease_fd == -ESTALE ? -EIDRM : lease_fd;

    int error = take_records(spares, p, lease_fd, count);

    close(lease_fd);
    if (error < 0)
        gn_spares_part(spares);
    else
        gn_doorbell_ring(&p->segment);
    return error;
}
