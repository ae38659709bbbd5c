#include "kernel.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "os/wait.h"
#include "pool/binding.h"
#include "pool/card.h"
#include "pool/doorbell.h"
#include "pool/lease.h"
#include "verdict.h"

enum { TRACKED_SPLITTERS = 48, SLEEP_MAX_MS = 2000 };

struct task {
    _Atomic uint32_t *futex; /* that it sleeps on */
    int64_t wakes_at;        /* 0 unless it sleeps */
    int64_t woken_with;
    uint32_t backoffs;
    uint32_t interruptible;
};

/* As in a segment, with tiers enough for more than THREADS_MAX participants. */
static struct {
    char tiers[(sizeof(struct record) + sizeof(struct card)) * 2 * THREADS_MAX];
    struct header header;
} pool;
static struct splitter *splitters;
static struct chain chain;
static uint32_t pool_capacity;
static uint32_t committed;
static bool tracked;

static struct task tasks[THREADS_MAX + 1]; /* the last is for use outside any thread */
static uint32_t lessee[THREADS_MAX + 1];   /* of each record: a thread's index + 1, or 0 */
static int64_t now_ms;
static int thread_count;
static uint64_t system_calls;

void kernel_reset(enum wiring wiring, uint32_t capacity, uint32_t window, int threads)
{
    size_t depth = tier_depth(capacity - 1);

    gn_chain_free(&chain);
    free(splitters);
    require(gn_wiring_chain(wiring, 2 * capacity, &chain) == 0, "no such chain");
    splitters = calloc(gn_chain_size(&chain) + TRACKED_SPLITTERS, sizeof(*splitters));
    require(splitters != NULL, "out of memory");
    require(depth <= sizeof(pool.tiers), "the capacity is too large");
    memset(pool.tiers + sizeof(pool.tiers) - depth, 0, depth);
    memset(&pool.header, 0, sizeof(pool.header));
    memset(tasks, 0, sizeof(tasks));
    memset(lessee, 0, sizeof(lessee));
    pool.header.window = window;
    pool.header.seal = SEAL_OPEN;
    pool_capacity = capacity;
    committed = chain.link_end[0];
    tracked = false;
    now_ms = 0;
    thread_count = threads;
}

void kernel_track(struct uses uses)
{
    size_t window = pool.header.window;

    require(window <= FIRST_TIER, "only the first tier of records can be tracked");
    tracked = true;
    machine_track(&pool.header, offsetof(struct header, hints[2]));
    machine_track((char *)&pool.header - record_depth(0), window * sizeof(struct record));
    machine_track(splitters, TRACKED_SPLITTERS * sizeof(*splitters));
    machine_track(tasks, (size_t)thread_count * sizeof(*tasks));
    machine_track(lessee, window * sizeof(*lessee));
    machine_track(&now_ms, sizeof(now_ms));
    machine_constant(&pool.header.window);
    machine_constant(&pool.header.ceiling);
    machine_constant(&pool.header.seal);
    machine_constant(&pool.header.catalog);
    machine_constant(&pool.header.sweep_cursor);
    if (uses.queue && uses.claims)
        machine_track((char *)&pool.header - card_depth(0), window * sizeof(struct card));
    if (!uses.queue) {
        machine_constant(&pool.header.tickets);
        machine_constant(&pool.header.quiet);
        machine_constant(&pool.header.openings);
    }
    if (!uses.claims)
        machine_constant(&pool.header.mixed);
    if (!uses.hints)
        machine_constant(&pool.header.hints[0]);
}

struct segment kernel_map(int thread)
{
    return (struct segment){
        .view = {&pool.header, splitters, pool_capacity, committed},
        .chain = chain,
        .fd = thread,
    };
}

uint64_t kernel_system_calls(void)
{
    return system_calls;
}

static void enter_kernel(void)
{
    system_calls++;
    machine_trap();
}

int gn_segment_check(const struct segment *segment)
{
    (void)segment;
    system_calls++;
    return 0;
}

int gn_segment_widen(struct segment *segment, uint32_t window)
{
    uint32_t wider = window < pool_capacity ? window : pool_capacity;

    (void)segment;
    enter_kernel();
    require(!tracked, "the window outgrew the tracked state");
    if (pool.header.window < wider)
        pool.header.window = wider;
    return 0;
}

int gn_segment_extend(struct segment *segment, uint32_t s)
{
    require(s < gn_chain_size(&chain), "splitter %u is off the chain", s);
    segment->view.mapped = chain.link_end[gn_chain_link_of(&chain, s)];
    if (tracked && segment->view.mapped > TRACKED_SPLITTERS)
        segment->view.mapped = TRACKED_SPLITTERS;
    require(s < segment->view.mapped, "splitter %u is beyond the tracked state", s);
    if (committed < segment->view.mapped)
        committed = segment->view.mapped;
    return 0;
}

int gn_segment_follow(struct segment *segment, uint32_t s)
{
    return gn_segment_reach(segment, s);
}

int gn_lease_take(int fd, uint32_t index)
{
    enter_kernel();
    if (lessee[index] != 0)
        return -EAGAIN;
    lessee[index] = (uint32_t)fd + 1;
    return 0;
}

void kernel_close(int thread)
{
    for (uint32_t i = 0; i < pool.header.window; i++) {
        if (lessee[i] == (uint32_t)thread + 1)
            lessee[i] = 0;
    }
    tasks[thread] = (struct task){0};
}

void gn_lease_drop(int fd, uint32_t index)
{
    enter_kernel();
    require(lessee[index] == (uint32_t)fd + 1, "dropped a lease that it did not have");
    lessee[index] = 0;
}

bool gn_lease_held(int fd, uint32_t index)
{
    (void)fd;
    enter_kernel();
    return lessee[index] != 0;
}

/* Here there is no daemon, no name is bound, a PID tells nothing, and nobody lists. */
void gn_card_touch(const struct view *view, const struct tenant *me)
{
    (void)view;
    (void)me;
}

bool gn_doorbell_answered(const struct segment *segment)
{
    (void)segment;
    system_calls++;
    return false;
}

enum process_verdict gn_binding_judge(const struct segment *segment, uint32_t index,
                                      struct sighting *sighting)
{
    (void)segment;
    (void)index;
    (void)sighting;
    return PROCESS_DEAD;
}

bool gn_process_exists(int32_t pid)
{
    (void)pid;
    system_calls++;
    return true;
}

int64_t gn_clock_ms(void)
{
    return now_ms;
}

int64_t gn_realtime_ms(void)
{
    return now_ms;
}

void kernel_rouse(int thread)
{
    tasks[thread].futex = NULL;
    tasks[thread].wakes_at = 0;
}

void kernel_sleep(int64_t ms)
{
    machine_trap();
    tasks[machine_self()].wakes_at = now_ms + ms;
    machine_yield();
    tasks[machine_self()].woken_with = 0;
}

int gn_futex_wait(_Atomic uint32_t *word, int64_t timeout_ms)
{
    struct task *task = &tasks[machine_self()];

    require(timeout_ms > 0 && timeout_ms <= SLEEP_MAX_MS, "slept for %lld ms",
            (long long)timeout_ms);
    enter_kernel();
    if (*word != 0)
        return 0;
    task->futex = word;
    task->wakes_at = now_ms + timeout_ms;
    task->woken_with = -EINTR;
    machine_yield();
    kernel_rouse(machine_self());

    int result = (int)task->woken_with;

    task->woken_with = 0;
    return result;
}

bool gn_futex_wake(_Atomic uint32_t *word)
{
    enter_kernel();
    for (int thread = 0; thread < thread_count; thread++) {
        if (tasks[thread].futex == word) {
            kernel_rouse(thread);
            tasks[thread].woken_with = 0;
            return true;
        }
    }
    return false;
}

void kernel_set_interruptible(int thread, bool interruptible)
{
    tasks[thread].interruptible = interruptible;
}

bool kernel_asleep(int thread)
{
    return tasks[thread].wakes_at != 0 && !(kernel_waiting(thread) && tasks[thread].interruptible);
}

bool kernel_waiting(int thread)
{
    return tasks[thread].futex != NULL;
}

int64_t kernel_next_timer(void)
{
    int64_t next = 0;

    for (const struct task *task = tasks; task < tasks + thread_count; task++) {
        if (task->wakes_at != 0 && (next == 0 || task->wakes_at < next))
            next = task->wakes_at;
    }
    return next != 0 ? next - now_ms : 0;
}

void kernel_pass_time(int64_t ms)
{
    now_ms += ms;
    for (int thread = 0; thread < thread_count; thread++) {
        if (tasks[thread].wakes_at != 0 && tasks[thread].wakes_at <= now_ms) {
            kernel_rouse(thread);
            tasks[thread].woken_with = -ETIMEDOUT;
        }
    }
}

/* A mere delay, which some schedule has anyway. */
void gn_stand_back(void)
{
}

void gn_spin(uint32_t turns)
{
    if (machine_self() >= 0)
        tasks[machine_self()].backoffs++;
    /* Under lockstep, only this delay can break a tie. An exhaustive search has no need of it. */
    for (uint32_t i = 0; !tracked && i < turns; i++)
        machine_yield();
}

uint32_t kernel_backoffs(int thread)
{
    return tasks[thread].backoffs;
}

void kernel_describe(void)
{
    static const char *const states[] = {"vacant", "away from", "inside", "holding"};
    struct view view = kernel_map(THREADS_MAX).view;

    printf("at %lld ms, after %llu openings:\n", (long long)now_ms,
           (unsigned long long)pool.header.openings);
    for (uint32_t i = 0; i < pool.header.window && i < FIRST_TIER; i++) {
        const struct record *record = gn_view_record(&view, i);

        if (place_state(record->place) == PLACE_VACANT)
            continue;
        printf("  thread %d%s: %s %u, cap %u, ticket %llu, called %u, intent %#x, item %llu\n",
               record->pid - 1, lessee[i] == 0 ? " (dead)" : "", states[place_state(record->place)],
               place_splitter(record->place), record->cap, (unsigned long long)record->ticket,
               record->called, (uint32_t)record->intent, (unsigned long long)record->item);
    }
}
