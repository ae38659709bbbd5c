#include "kernel.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "os/wait.h"
#include "pool/binding.h"
#include "pool/card.h"
#include "pool/doorbell.h"
#include "pool/lease.h"
#include "verdict.h"

enum { TRACKED_SPLITTERS = 48, TIME_STEP_MS = 2000 };

struct task {
    _Atomic uint32_t *futex; /* that it sleeps on */
    int32_t woken_with;
    uint32_t lease; /* the record's index + 1, or 0 */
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

void kernel_reset(enum wiring wiring, uint32_t capacity, uint32_t window)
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
    pool_capacity = capacity;
    committed = chain.link_end[0];
    tracked = false;
    now_ms = 0;
}

void kernel_track(int threads, bool queue, bool hints)
{
    size_t window = pool.header.window;

    require(window <= FIRST_TIER, "only the first tier of records can be tracked");
    tracked = true;
    machine_track(&pool.header, offsetof(struct header, hints[2]));
    machine_track((char *)&pool.header - record_depth(0), window * sizeof(struct record));
    machine_track(splitters, TRACKED_SPLITTERS * sizeof(*splitters));
    machine_track(tasks, (size_t)threads * sizeof(*tasks));
    machine_track(lessee, window * sizeof(*lessee));
    machine_track(&now_ms, sizeof(now_ms));
    machine_constant(&pool.header.window);
    machine_constant(&pool.header.ceiling);
    if (!queue) {
        machine_constant(&pool.header.tickets);
        machine_constant(&pool.header.quiet);
    }
    if (!hints)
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

uint32_t kernel_committed(void)
{
    return committed;
}

int gn_segment_check(const struct segment *segment)
{
    (void)segment;
    return 0;
}

int gn_segment_widen(struct segment *segment, uint32_t window)
{
    uint32_t wider = window < pool_capacity ? window : pool_capacity;

    (void)segment;
    machine_trap();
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
    machine_trap();
    if (lessee[index] != 0)
        return -EAGAIN;
    lessee[index] = (uint32_t)fd + 1;
    tasks[fd].lease = index + 1;
    return 0;
}

void kernel_close(int thread)
{
    if (tasks[thread].lease != 0)
        lessee[tasks[thread].lease - 1] = 0;
    tasks[thread] = (struct task){0};
}

void gn_lease_drop(int fd, uint32_t index)
{
    machine_trap();
    require(tasks[fd].lease == index + 1, "dropped a lease that it did not have");
    kernel_close(fd);
}

bool gn_lease_held(int fd, uint32_t index)
{
    (void)fd;
    machine_trap();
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

int gn_futex_wait(_Atomic uint32_t *word, int64_t timeout_ms)
{
    struct task *task = &tasks[machine_self()];

    require(timeout_ms <= TIME_STEP_MS, "slept for %lld ms", (long long)timeout_ms);
    machine_trap();
    if (*word != 0)
        return 0;
    task->futex = word;
    task->woken_with = -EINTR;
    machine_yield();
    task->futex = NULL;
    return task->woken_with;
}

bool gn_futex_wake(_Atomic uint32_t *word)
{
    machine_trap();
    /* Only a record's lessee sleeps on its word. */
    for (uint32_t i = 0; i < pool.header.window; i++) {
        struct task *task = lessee[i] != 0 ? &tasks[lessee[i] - 1] : NULL;

        if (task != NULL && task->futex == word) {
            task->futex = NULL;
            task->woken_with = 0;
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
    return tasks[thread].futex != NULL && !tasks[thread].interruptible;
}

void kernel_time_out(void)
{
    now_ms += TIME_STEP_MS;
    for (struct task *task = tasks; task < tasks + THREADS_MAX; task++) {
        if (task->futex != NULL) {
            task->futex = NULL;
            task->woken_with = -ETIMEDOUT;
        }
    }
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
