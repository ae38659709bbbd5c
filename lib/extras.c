#include "extras.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "join.h"
#include "os/file.h"
#include "pool/info.h"
#include "pool/notify.h"

void gn_extras_drop(struct extras *extras)
{
    if (extras->anchor != NULL)
        munmap(extras->anchor, 1);
    free(extras->records);
    *extras = (struct extras){0};
}

void gn_extras_vacate(struct extras *extras)
{
    for (uint32_t i = 0; i < extras->count; i++)
        gn_record_set_state(extras->records[i], 0, PHASE_VACANT);
    gn_extras_drop(extras);
}

static int take_records(struct extras *extras, struct handle *h, int lock_fd, uint32_t count,
                        const char label[LABEL_SIZE])
{
    const struct view *view = &h->segment.view;
    void *anchor = gn_file_map(lock_fd, 0, 1, PROT_NONE);

    if (anchor == NULL)
        return -ENOMEM;
    extras->anchor = anchor;
    extras->records = calloc(count, sizeof(*extras->records));
    if (extras->records == NULL || madvise(anchor, 1, MADV_DONTFORK) < 0)
        return -ENOMEM;
    while (extras->count < count) {
        int error = gn_join_another(h, lock_fd, &extras->records[extras->count]);

        if (error < 0)
            return error;
        gn_info_fill(view, &extras->records[extras->count++], label);
    }
    return 0;
}

int gn_extras_take(struct extras *extras, struct handle *h, const struct pool *pool, uint32_t count,
                   const char label[LABEL_SIZE])
{
    if (count == extras->count)
        return 0;
    gn_extras_vacate(extras);
    if (count == 0)
        return 0;

    int lock_fd = gn_pool_reopen(pool, O_RDWR);

    if (lock_fd < 0)
        return lock_fd == -ESTALE ? -EIDRM : lock_fd;

    int error = take_records(extras, h, lock_fd, count, label);

    close(lock_fd);
    if (error < 0)
        gn_extras_vacate(extras);
    else
        gn_notify_daemon(&h->segment);
    return error;
}
