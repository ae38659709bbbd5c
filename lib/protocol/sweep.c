#include "protocol/sweep.h"

#include "os/wait.h"
#include "pool/binding.h"
#include "pool/lock.h"
#include "pool/notify.h"
#include "protocol/probe.h"
#include "shm/flags.h"

/*
 * To test one lock, the kernel walks the list of all locks on the file. Testing n
 * records therefore takes n x n steps, and large pools are swept a part at a time.
 */
enum {
    /* With up to this many records in use, every open tests them all. */
    OPEN_RECORDS = 256,
    /* With up to this many, every blocker is tested before a caller is told "full". */
    ORDINARY_RECORDS = 1024,
    /* With more, a sweep that has freed a record ends after this long. */
    LARGE_SWEEP_MS = 5,
    /* After an open has swept a large pool, other opens do less for this long, */
    OPEN_REST_MS = 20,
    /* plus a millisecond for each so many records in use. */
    RECORDS_PER_REST_MS = 64,
};

int gn_sweep_clear(struct segment *segment, uint32_t index, uint32_t generation)
{
    const struct view *view = &segment->view;
    struct record *record = gn_view_record(view, index);
    uint64_t state = shared_load(&record->state);
    uint32_t name = state_splitter(state);
    uint64_t away = state_make(generation, name, PHASE_AWAY);

    if (state_generation(state) != generation || state_phase(state) == PHASE_VACANT)
        return 0;

    int error = gn_segment_follow(segment, name);

    if (error < 0)
        return error;
    /*
     * Do the work of gn_splitter_leave() for the dead owner, with the swap as its fence.
     * If the swap fails, another sweeper was first, and the steps after it are harmless.
     */
    shared_swap_if(&record->state, &state, away);
    gn_splitter_tidy(view, name);
    gn_probe_reveal(view, name);
    shared_swap_if(&record->state, &away, state_make(generation, 0, PHASE_VACANT));
    return 1;
}

bool gn_sweep_locked(const struct segment *segment, uint32_t index, uint64_t state)
{
    return (gn_flags_read(gn_view_record(&segment->view, index), state) & FLAG_HANDED) == 0 &&
           gn_lock_held(segment->fd, index);
}

static int sweep_if_dead(struct segment *segment, uint32_t index, uint64_t state)
{
    if (state_phase(state) == PHASE_VACANT || gn_sweep_locked(segment, index, state) ||
        gn_binding_judge(segment, index, NULL) != PROCESS_DEAD)
        return 0;
    return gn_sweep_clear(segment, index, state_generation(state));
}

int gn_sweep_record(struct segment *segment, uint32_t index)
{
    return sweep_if_dead(segment, index,
                         shared_load(&gn_view_record(&segment->view, index)->state));
}

/* Adds one record's result to a total. An error replaces the total. */
static int tally(int total, int swept)
{
    return swept < 0 ? swept : total + swept;
}

void gn_sweep_doors(const struct view *view, uint32_t limit)
{
    for (uint32_t name = 0; name < limit && name < view->mapped; name++) {
        if (gn_splitter_tidy(view, name))
            gn_probe_reveal(view, name);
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

/*
 * One pass over the records with a budget of lock tests. Once the budget is spent,
 * it tests only the records whose PID is gone.
 */
struct round {
    uint32_t limit;      /* sweep holders below this, and woken waiters; 0 for every record */
    uint32_t tests_left; /* the budget; the next pass starts where it ran out */
    uint64_t pid_ns;     /* the caller's PID namespace */
    int64_t until;       /* unless 0, the time to stop, provided that a record has been freed */
    int32_t living;      /* the last PID found to exist; one process often has many handles */
};

/* Returns the number of records in use, and sets *holders to the number inside a splitter. */
static uint32_t count_records(const struct view *view, uint32_t *holders)
{
    uint32_t window = gn_view_window(view);
    uint32_t records = 0;

    *holders = 0;
    for (uint32_t i = 0; i < window; i++) {
        /* Relaxed: the counts only set the budget. */
        enum phase phase = state_phase(shared_peek(&gn_view_record(view, i)->state));

        records += phase != PHASE_VACANT;
        *holders += phase >= PHASE_INSIDE;
    }
    return records;
}

static bool concerns(const struct round *round, const struct record *record, uint64_t state)
{
    if (state_phase(state) == PHASE_VACANT)
        return false;
    if (round->limit == 0 ||
        (state_phase(state) >= PHASE_INSIDE && state_splitter(state) < round->limit))
        return true;
    return shared_load(&record->max) != 0 && shared_load(&record->woken_at) != 0;
}

/* A cheap reason to suspect a death. It misses zombies, reused PIDs and other namespaces. */
static bool pid_gone(struct round *round, const struct record *record)
{
    /* Relaxed: only a hint; the record lock decides. */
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
        uint64_t state = shared_load(&record->state);

        if (!concerns(round, record, state))
            continue;
        if (round->tests_left > 0) {
            if (--round->tests_left == 0)
                shared_poke(&view->header->sweep_cursor, i + 1);
        } else if ((round->limit == 0 && state_phase(state) < PHASE_INSIDE) ||
                   !pid_gone(round, record)) {
            continue;
        }
        total = tally(total, sweep_if_dead(segment, i, state));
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
    uint32_t records = count_records(&segment->view, &holders);
    uint32_t tests = ORDINARY_RECORDS * ORDINARY_RECORDS / (records != 0 ? records : 1);
    struct round round = {
        .limit = limit != 0 ? limit : 1, .tests_left = tests, .pid_ns = own_pid_ns};

    if (records > ORDINARY_RECORDS)
        round.until = gn_clock_ms() + LARGE_SWEEP_MS;
    /* If the budget cannot cover every holder anyway, leave the lock tests to the daemon. */
    if (holders > tests && limit > tests && gn_notify_answered(segment))
        round.tests_left = 0;

    int total = sweep_round(segment, &round);

    /* A process may have died, or been stopped, between leaving a splitter and reopening it. */
    gn_sweep_doors(&segment->view, limit < segment->view.capacity ? limit : segment->view.capacity);
    return total;
}

int gn_sweep_some(struct segment *segment, uint64_t own_pid_ns)
{
    _Atomic uint32_t *sweep_at = &segment->view.header->sweep_at;
    uint32_t holders;
    uint32_t records = count_records(&segment->view, &holders);
    struct round round = {.pid_ns = own_pid_ns};

    if (records == 0)
        return 0;
    if (records <= OPEN_RECORDS) {
        round.tests_left = UINT32_MAX;
    } else if (gn_moment_reached(shared_peek(sweep_at),
                                 OPEN_REST_MS + CAPACITY_MAX / RECORDS_PER_REST_MS)) {
        /* Relaxed: it only lets a burst of opens share one sweep. */
        shared_poke(sweep_at, gn_moment() + OPEN_REST_MS + records / RECORDS_PER_REST_MS);
        round.tests_left = OPEN_RECORDS * OPEN_RECORDS / records;
    } else if (holders > ORDINARY_RECORDS) {
        return 0;
    }
    return sweep_round(segment, &round);
}
