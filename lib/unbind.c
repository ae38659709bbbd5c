#include "unbind.h"

#include <stdlib.h>

#include "handle.h"
#include "os/file.h"
#include "pool/lease.h"
#include "protocol/sweep.h"
#include "value.h"

static void find_keepers(const struct segment *segment, uint32_t index, struct holding *holding)
{
    const struct record *record = gn_view_record(&segment->view, index);
    struct sighting sighting;
    struct process process;

    /* First: without a lease, the rest can no longer change. */
    holding->leased = gn_lease_held(segment->fd, index);
    holding->ended = gn_binding_judge(segment, index, &sighting) == PROCESS_DEAD;
    gn_file_close(&sighting.pidfd);
    holding->binding = gn_binding_get(&segment->view, index, &process);
    holding->pid = sighting.pid;
    holding->uid = shared_load(&gn_view_card(&segment->view, index)->uid);
    /* Release 1.0 says "other" of a program that has bound its name to itself and called exec. */
    if (holding->binding == BINDING_OTHER && process.pid == shared_load(&record->pid))
        holding->binding = BINDING_CALLER;
}

static int rank_living(const struct segment *segment, uint32_t index, uint64_t place,
                       const struct holding *holding, const struct unbind_choice *choice)
{
    if (!holding->leased)
        return choice->rank(holding, choice->context);
    /* A stopped wrapper may be all that is left of a command, and then anybody may clear it. */
    return holding->ended && !gn_sweep_leased(segment, index, place) ? 0 : -EBUSY;
}

/* The rank of the holder at `place`; -ENOENT if it is dead, gone or no match. */
static int rank_record(const struct segment *segment, uint32_t index, uint64_t place,
                       const struct items *values, const struct unbind_choice *choice)
{
    char *value = gn_value_among(segment, index, values);
    struct holding holding = {
        .name = (int)(segment->block.first + place_splitter(place)),
        .value = value,
        .valued = gn_value_known(&segment->view, index),
    };
    int rank = value != NULL ? -ENOENT : -ENOMEM;

    if (value != NULL && choice->matches(&holding, choice->context)) {
        find_keepers(segment, index, &holding);
        if ((holding.leased || !holding.ended) &&
            shared_load(&gn_view_record(&segment->view, index)->place) == place)
            rank = rank_living(segment, index, place, &holding, choice);
    }
    free(value);
    return rank;
}

static int unbind_best(struct segment *segment, const struct items *values,
                       const struct unbind_choice *choice)
{
    uint32_t index = 0;
    uint32_t tenancy = 0;
    int best = -ENOENT;

    for (uint32_t i = 0; i < gn_view_window(&segment->view); i++) {
        uint64_t place = shared_load(&gn_view_record(&segment->view, i)->place);
        int rank = place_state(place) == PLACE_HOLDING
                       ? rank_record(segment, i, place, values, choice)
                       : -ENOENT;

        if (rank != -ENOENT && (best < 0 || (rank >= 0 && rank < best))) {
            best = rank;
            index = i;
            tenancy = place_tenancy(place);
        }
    }
    if (best < 0)
        return best;

    int evicted = gn_sweep_evict(segment, index, tenancy);

    if (evicted <= 0)
        return evicted < 0 ? evicted : -ENOENT; /* Somebody else was quicker. */
    gn_queue_advance(segment);
    return 0;
}

int gn_unbind(const struct address *address, const struct unbind_choice *choice)
{
    struct items values = {0};
    struct segment segment;
    struct pool pool;
    struct catalog catalog;
    int result = gn_pool_visit(&pool, &segment, address, O_RDWR);

    if (result < 0)
        return result;
    result = gn_value_catalog(&segment, &catalog, &values);
    if (result >= 0)
        result = unbind_best(&segment, &values, choice);
    gn_items_free(&values);
    gn_segment_unmap(&segment, false);
    gn_pool_close(&pool);
    return result;
}

static bool same_name(const struct holding *holding, void *context)
{
    const struct holding *wanted = context;

    return holding->name == wanted->name;
}

static int same_process(const struct holding *holding, void *context)
{
    const struct holding *wanted = context;

    return holding->pid == wanted->pid ? 0 : -ESRCH;
}

int getname_unbind(const char *pool, unsigned flags, int name, pid_t pid)
{
    struct holding wanted = {.name = name, .pid = pid};
    struct unbind_choice choice = {same_name, same_process, &wanted};
    struct address address;

    if (name < 0 || pid <= 0)
        return -EINVAL;

    int error = gn_handle_address(&address, pool, flags, GETNAME_SYSTEM);

    return error < 0 ? error : gn_unbind(&address, &choice);
}
