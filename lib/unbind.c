#include "unbind.h"

#include "handle.h"
#include "os/file.h"
#include "pool/lease.h"
#include "protocol/sweep.h"

static int unbind_record(struct segment *segment, uint32_t index, uint32_t tenancy,
                         unbind_consent *consent, const void *context)
{
    struct sighting sighting;
    struct process process;

    if (gn_lease_held(segment->fd, index))
        return -EBUSY;
    if (gn_binding_judge(segment, index, &sighting) == PROCESS_DEAD)
        return -ENOENT;
    gn_file_close(&sighting.pidfd);

    struct bound_name bound = {
        .binding = gn_binding_get(&segment->view, index, &process),
        .pid = sighting.pid,
        .uid = shared_load(&gn_view_card(&segment->view, index)->uid),
    };
    int result = consent(&bound, context);

    if (result == 0)
        result = gn_sweep_evict(segment, index, tenancy);
    if (result > 0)
        gn_queue_advance(segment);
    if (result == 0)
        return -ENOENT; /* Somebody else was quicker. */
    return result < 0 ? result : 0;
}

int gn_unbind(const struct address *address, uint32_t name, unbind_consent *consent,
              const void *context)
{
    struct segment segment;
    struct pool pool;
    int result = gn_pool_visit(&pool, &segment, address, O_RDWR);

    if (result < 0)
        return result;
    result = -ENOENT;
    for (uint32_t i = 0; i < gn_view_window(&segment.view); i++) {
        uint64_t place = shared_load(&gn_view_record(&segment.view, i)->place);

        if (place_state(place) == PLACE_HOLDING && place_splitter(place) == name) {
            result = unbind_record(&segment, i, place_tenancy(place), consent, context);
            break;
        }
    }
    gn_segment_unmap(&segment, false);
    gn_pool_close(&pool);
    return result;
}

static int bound_to(const struct bound_name *bound, const void *pid)
{
    return bound->pid == *(const pid_t *)pid ? 0 : -ESRCH;
}

int getname_unbind(const char *pool, unsigned flags, int name, pid_t pid)
{
    struct address address;

    if (name < 0 || pid <= 0)
        return -EINVAL;

    int error = gn_handle_address(&address, pool, flags, GETNAME_SYSTEM);

    return error < 0 ? error : gn_unbind(&address, (uint32_t)name, bound_to, &pid);
}
