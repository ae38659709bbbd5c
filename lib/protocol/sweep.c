#include "protocol/sweep.h"

#include "os/wait.h"
#include "pool/binding.h"
#include "pool/doorbell.h"
#include "pool/lease.h"
#include "protocol/intent.h"
#include "protocol/probe.h"

/* Testing a lease walks the list of all leases, so n tests among n tenants take n x n steps. */
enum {
    OPEN_TENANTS = 256,      /* as many as every open tests */
    ORDINARY_TENANTS = 1024, /* as many as are tested before anybody hears "full" */
    FRUITFUL_MS = 5, /* in a larger pool, a sweep that has cleared somebody ends after this long */
    OPEN_REST_MS = 20,     /* between the sweeps that opens share, and for each ... */
    PIDS_PER_REST_MS = 64, /* ... so many PIDs to ask after, a millisecond more */
};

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
    return 1;
}

bool gn_sweep_leased(const struct segment *segment, uint32_t index, uint64_t place)
{
    return (gn_intent_read(gn_view_record(&segment->view, index), place) & INTENT_HANDED) == 0 &&
           gn_lease_held(segment->fd, index);
}

static int sweep_tenant(struct segment *segment, uint32_t index, uint64_t place)
{
    if (place_state(place) == PLACE_VACANT || gn_sweep_leased(segment, index, place) ||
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

int gn_sweep_all(struct segment *segment)
{
    uint32_t window = gn_view_window(&segment->view);
    int total = 0;

    for (uint32_t i = 0; i < window && total >= 0; i++)
        total = tally(total, gn_sweep_record(segment, i));
    return total;
}

/* A sweep that may not be able to afford a test of every lease, and then goes by PIDs. */
struct round {
    uint32_t limit;   /* it is for the holders below this, and called waiters; 0 for everybody */
    uint32_t in_turn; /* how many tests it may make, going round the pool from sweep to sweep */
    uint64_t pid_ns;
    int64_t until;  /* unless 0, when to stop if it has cleared anybody */
    int32_t living; /* the PID last found, since one process often has many handles */
};

static uint32_t count_tenants(const struct view *view, uint32_t *holders)
{
    uint32_t window = gn_view_window(view);
    uint32_t tenants = 0;

    *holders = 0;
    for (uint32_t i = 0; i < window; i++) {
        /* Relaxed: the counts only set the budget. */
        enum place_state state = place_state(shared_peek(&gn_view_record(view, i)->place));

        tenants += state != PLACE_VACANT;
        *holders += state >= PLACE_INSIDE;
    }
    return tenants;
}

static bool concerns(const struct round *round, const struct record *record, uint64_t place)
{
    if (place_state(place) == PLACE_VACANT)
        return false;
    if (round->limit == 0 ||
        (place_state(place) >= PLACE_INSIDE && place_splitter(place) < round->limit))
        return true;
    return shared_load(&record->cap) != 0 && shared_load(&record->called) != 0;
}

/* A cheap reason to suspect a death. It misses zombies, reused PIDs and other namespaces. */
static bool pid_gone(struct round *round, const struct record *record)
{
    /* Relaxed: only a hint; the lease decides. */
    int32_t bound = shared_peek(&record->bound);
    int32_t pid = bound != 0 ? bound : shared_peek(&record->pid);

    if (shared_peek(&record->pid_ns) != round->pid_ns || (pid == round->living && pid != 0))
        return false;
    if (!gn_process_exists(pid))
        return true;
    round->living = pid;
    return false;
}

static int sweep_round(struct segment *segment, struct round *round)
{
    const struct view *view = &segment->view;
    uint32_t window = gn_view_window(view);
    /* Relaxed: it only spreads the work. */
    uint32_t start = shared_peek(&view->header->sweep_cursor);
    int total = 0;

    for (uint32_t step = 0; step < window && total >= 0; step++) {
        uint32_t i = (start + step) % window;
        const struct record *record = gn_view_record(view, i);
        uint64_t place = shared_load(&record->place);

        if (!concerns(round, record, place))
            continue;
        if (round->in_turn > 0) {
            if (--round->in_turn == 0)
                shared_poke(&view->header->sweep_cursor, i + 1);
        } else if ((round->limit == 0 && place_state(place) < PLACE_INSIDE) ||
                   !pid_gone(round, record)) {
            continue;
        }
        total = tally(total, sweep_tenant(segment, i, place));
        if (total > 0 && round->until != 0 && gn_clock_ms() >= round->until) {
            shared_poke(&view->header->sweep_cursor, i + 1);
            break;
        }
    }
    return total;
}

int gn_sweep_blockers(struct segment *segment, uint32_t limit, uint64_t own_pid_ns)
{
    int error = gn_segment_check(segment);

    if (error < 0)
        return error;

    uint32_t holders;
    uint32_t tenants = count_tenants(&segment->view, &holders);
    uint32_t tests = ORDINARY_TENANTS * ORDINARY_TENANTS / (tenants != 0 ? tenants : 1);
    struct round round = {.limit = limit != 0 ? limit : 1, .in_turn = tests, .pid_ns = own_pid_ns};

    if (tenants > ORDINARY_TENANTS)
        round.until = gn_clock_ms() + FRUITFUL_MS;
    /* Leave to the daemon what cannot be done in full anyway. */
    if (holders > tests && limit > tests && gn_doorbell_answered(segment))
        round.in_turn = 0;

    int total = sweep_round(segment, &round);

    /* For one that died, or was stopped, between leaving a splitter and tidying it. */
    gn_sweep_doors(&segment->view, limit < segment->view.capacity ? limit : segment->view.capacity);
    return total;
}

int gn_sweep_some(struct segment *segment, uint64_t own_pid_ns)
{
    _Atomic uint32_t *sweep_at = &segment->view.header->sweep_at;
    uint32_t holders;
    uint32_t tenants = count_tenants(&segment->view, &holders);
    struct round round = {.pid_ns = own_pid_ns};

    if (tenants == 0)
        return 0;
    if (tenants <= OPEN_TENANTS) {
        round.in_turn = UINT32_MAX;
    } else if (gn_moment_reached(shared_peek(sweep_at),
                                 OPEN_REST_MS + CAPACITY_MAX / PIDS_PER_REST_MS)) {
        /* Relaxed: it only lets a burst of opens share one sweep. */
        shared_poke(sweep_at, gn_moment() + OPEN_REST_MS + holders / PIDS_PER_REST_MS);
        round.in_turn = OPEN_TENANTS * OPEN_TENANTS / tenants;
    } else if (holders > ORDINARY_TENANTS) {
        return 0;
    }
    return sweep_round(segment, &round);
}
