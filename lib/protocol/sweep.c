#include "protocol/sweep.h"

#include "pool/binding.h"
#include "pool/lease.h"
#include "protocol/probe.h"
#include "protocol/queue.h"

/* Testing a lease walks the list of all leases. This many steps cover 256 records. */
enum { SOME_LIST_STEPS = 256 * 256 };

int gn_sweep_evict(struct segment *segment, uint32_t index, uint32_t tenancy)
{
    const struct view *view = &segment->view;
    struct record *record = gn_view_record(view, index);
    uint64_t place = shared_load(&record->place);
    uint32_t s = place_splitter(place);
    uint64_t away = place_make(tenancy, s, PLACE_AWAY);

    if (place_tenancy(place) != tenancy || place_state(place) == PLACE_VACANT)
        return 0;

    int error = gn_segment_follow(segment, s);

    if (error < 0)
        return error;
    /*
     * gn_splitter_leave() on the dead one's behalf, with the swap for its fence.
     * If it fails, another sweeper was first; what follows is always harmless.
     */
    shared_swap_if(&record->place, &place, away);
    gn_splitter_tidy(view, s);
    gn_probe_reveal(view, s);
    shared_swap_if(&record->place, &away, place_make(tenancy, 0, PLACE_VACANT));
    gn_queue_advance(view);
    return 1;
}

static int sweep_tenant(struct segment *segment, uint32_t index, uint64_t place)
{
    if (place_state(place) == PLACE_VACANT || gn_lease_held(segment->fd, index) ||
        gn_binding_judge(segment, index, NULL) != PROCESS_DEAD)
        return 0;
    return gn_sweep_evict(segment, index, place_tenancy(place));
}

int gn_sweep_record(struct segment *segment, uint32_t index)
{
    return sweep_tenant(segment, index, shared_load(&gn_view_record(&segment->view, index)->place));
}

/* Adds one record's result to a total, in which the first error sticks. */
static int tally(int total, int swept)
{
    return swept < 0 ? swept : total + swept;
}

void gn_sweep_doors(const struct view *view, uint32_t limit)
{
    for (uint32_t s = 0; s < limit && s < view->mapped; s++) {
        if (gn_splitter_tidy(view, s))
            gn_probe_reveal(view, s);
    }
}

static bool blocks(const struct record *record, uint64_t place, uint32_t limit)
{
    if (place_state(place) >= PLACE_INSIDE && place_splitter(place) < limit)
        return true;
    return shared_load(&record->cap) != 0 && shared_load(&record->called) != 0;
}

int gn_sweep_blockers(struct segment *segment, uint32_t limit)
{
    int total = gn_segment_check(segment);

    if (total < 0)
        return total;

    uint32_t window = gn_view_window(&segment->view);

    for (uint32_t i = 0; i < window && total >= 0; i++) {
        const struct record *record = gn_view_record(&segment->view, i);
        uint64_t place = shared_load(&record->place);

        if (place_state(place) != PLACE_VACANT && blocks(record, place, limit))
            total = tally(total, sweep_tenant(segment, i, place));
    }
    /* For one that died, or was stopped, between leaving a splitter and tidying it. */
    gn_sweep_doors(&segment->view, limit);
    return total;
}

int gn_sweep_all(struct segment *segment)
{
    uint32_t window = gn_view_window(&segment->view);
    int total = 0;

    for (uint32_t i = 0; i < window && total >= 0; i++)
        total = tally(total, gn_sweep_record(segment, i));
    return total;
}

/* A cheap reason to suspect a death. It misses zombies, reused PIDs and other namespaces. */
static bool pid_gone(const struct record *record, uint64_t own_pid_ns)
{
    /* Relaxed: only a hint; the lease decides. */
    int32_t bound = shared_peek(&record->bound);

    return shared_peek(&record->pid_ns) == own_pid_ns &&
           !gn_process_exists(bound != 0 ? bound : shared_peek(&record->pid));
}

int gn_sweep_some(struct segment *segment, uint64_t own_pid_ns)
{
    const struct view *view = &segment->view;
    uint32_t window = gn_view_window(view);
    uint32_t tenants = 0;
    int total = 0;

    for (uint32_t i = 0; i < window; i++)
        tenants += place_state(shared_peek(&gn_view_record(view, i)->place)) != PLACE_VACANT;
    if (tenants == 0)
        return 0;

    uint32_t budget = SOME_LIST_STEPS / tenants;
    /* Relaxed: it only spreads the work. */
    uint32_t start = shared_peek(&view->header->sweep_cursor) % window;

    for (uint32_t step = 0; step < window && total >= 0; step++) {
        uint32_t i = (start + step) % window;
        uint64_t place = shared_load(&gn_view_record(view, i)->place);

        if (place_state(place) == PLACE_VACANT)
            continue;
        if (budget > 0 || pid_gone(gn_view_record(view, i), own_pid_ns))
            total = tally(total, sweep_tenant(segment, i, place));
        if (budget > 0 && --budget == 0)
            shared_poke(&view->header->sweep_cursor, i + 1);
    }
    return total;
}
