#include "kernel.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "os/self.h"
#include "os/stopped.h"
#include "os/user.h"
#include "os/wait.h"
#include "pool/binding.h"
#include "pool/deaths.h"
#include "pool/info.h"
#include "pool/lock.h"
#include "pool/notify.h"
#include "pool/overflow.h"
#include "pool/text.h"
#include "protocol/iterator.h"
#include "protocol/want.h"
#include "verdict.h"

enum { TRACKED_SPLITTERS = 48, SLEEP_MAX_MS = 2000, SUMMARY_MAX = 160 };

struct task {
    _Atomic uint32_t *futex; /* that it sleeps on */
    int64_t wakes_at;        /* 0 unless it sleeps */
    int64_t woken_with;
    uint32_t backoffs;
    uint16_t interruptible;
    uint16_t stopped;
};

/* As in a segment, with tiers enough for more than THREADS_MAX participants. */
static struct {
    char tiers[(sizeof(struct record) + sizeof(struct record_info)) * 2 * THREADS_MAX];
    struct header header;
} pool;
static struct splitter *splitters;
static struct chain chain;
static uint32_t pool_capacity;
static uint32_t committed;
static bool tracked;

static struct task tasks[THREADS_MAX + 1]; /* the last is for use outside any thread */
static uint32_t locker[THREADS_MAX + 1];   /* of each record: a thread's index + 1, or 0 */
static char summaries[THREADS_MAX][SUMMARY_MAX];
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
    memset(summaries, 0, sizeof(summaries[0]) * capacity);
    memset(tasks, 0, sizeof(tasks));
    memset(locker, 0, sizeof(locker));
    pool.header.window = window;
    pool.header.state = POOL_OPEN;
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
    machine_track(locker, window * sizeof(*locker));
    machine_track(&now_ms, sizeof(now_ms));
    machine_constant(&pool.header.window);
    machine_constant(&pool.header.state);
    machine_constant(&pool.header.sweep_cursor);
    if (!uses.reload) {
        machine_constant(&pool.header.ceiling);
        machine_constant(&pool.header.pool_values);
    }
    for (uint32_t i = 0; uses.queue && i < window; i++) {
        struct record_info *info = (struct record_info *)((char *)&pool.header - info_depth(i));

        machine_track(info, offsetof(struct record_info, text));
    }
    if (uses.queue && uses.values)
        machine_track(summaries, window * sizeof(summaries[0]));
    machine_constant(&pool.header.order);
    if (!uses.order)
        machine_constant(&pool.header.low_priority);
    if (window > FRONT_WINDOW_MIN)
        machine_track(&pool.header.front, sizeof(pool.header.front));
    if (!uses.queue) {
        machine_constant(&pool.header.tickets);
        machine_constant(&pool.header.quiet);
    }
    if (!uses.values)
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

int gn_segment_extend(struct segment *segment, uint32_t name)
{
    require(name < gn_chain_size(&chain), "splitter %u is off the chain", name);
    segment->view.mapped = chain.link_end[gn_chain_link_of(&chain, name)];
    if (tracked && segment->view.mapped > TRACKED_SPLITTERS)
        segment->view.mapped = TRACKED_SPLITTERS;
    require(name < segment->view.mapped, "splitter %u is beyond the tracked state", name);
    if (committed < segment->view.mapped)
        committed = segment->view.mapped;
    return 0;
}

int gn_segment_follow(struct segment *segment, uint32_t name)
{
    return gn_segment_reach(segment, name);
}

int gn_lock_take(int fd, uint32_t index)
{
    enter_kernel();
    if (locker[index] != 0)
        return -EAGAIN;
    locker[index] = (uint32_t)fd + 1;
    return 0;
}

void kernel_close(int thread)
{
    for (uint32_t i = 0; i < pool.header.window; i++) {
        if (locker[i] == (uint32_t)thread + 1)
            locker[i] = 0;
    }
    tasks[thread] = (struct task){0};
}

void gn_lock_drop(int fd, uint32_t index)
{
    enter_kernel();
    require(locker[index] == (uint32_t)fd + 1, "dropped a record lock that it did not have");
    locker[index] = 0;
}

bool gn_lock_held(int fd, uint32_t index)
{
    (void)fd;
    enter_kernel();
    return locker[index] != 0;
}

/* Here there is no daemon, no name is bound, a PID tells nothing, and nobody lists. */
void gn_info_touch(const struct view *view, const struct record_ref *me)
{
    (void)view;
    (void)me;
}

void gn_text_write(const struct segment *segment, uint32_t index, const char *text)
{
    (void)segment;
    (void)index;
    (void)text;
}

uint64_t gn_self_namespace(const char *kind)
{
    (void)kind;
    return 0;
}

/* Threads with even indices are one user's, and the rest another's. */
uint32_t gn_self_user(void)
{
    return (uint32_t)machine_self() % 2;
}

/* Only summaries are kept of the value overflow. */
static char *overflow(uint32_t record, size_t offset, size_t size)
{
    require(offset >= DESCRIPTION_SIZE && offset - DESCRIPTION_SIZE + size <= SUMMARY_MAX,
            "a summary is too long");
    enter_kernel();
    return summaries[record] + offset - DESCRIPTION_SIZE;
}

int gn_overflow_write(const struct segment *segment, uint32_t record, size_t offset,
                      const void *bytes, size_t size)
{
    (void)segment;
    memcpy(overflow(record, offset, size), bytes, size);
    return 0;
}

bool gn_overflow_read(const struct segment *segment, uint32_t record, size_t offset, void *bytes,
                      size_t size)
{
    (void)segment;
    if (size != 0)
        memcpy(bytes, overflow(record, offset, size), size);
    return true;
}

void kernel_set_stopped(int thread, bool stopped)
{
    tasks[thread].stopped = stopped;
}

bool gn_process_stopped(int32_t pid, uint64_t pid_ns)
{
    (void)pid_ns;
    enter_kernel();
    return tasks[pid - 1].stopped;
}

bool gn_notify_answered(const struct segment *segment)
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

/* A watch only ends a sleep and sweeps early, and here any timer may fire at any time. */
bool gn_deaths_watch(struct death_watch *watch, const struct segment *segment,
                     const struct record_ref *me)
{
    (void)watch;
    (void)segment;
    (void)me;
    return false;
}

void gn_deaths_ignore(struct death_watch *watch)
{
    (void)watch;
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

void kernel_wake(int thread)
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
    kernel_wake(machine_self());

    int result = (int)task->woken_with;

    task->woken_with = 0;
    return result;
}

bool gn_futex_wake(_Atomic uint32_t *word)
{
    enter_kernel();
    for (int thread = 0; thread < thread_count; thread++) {
        if (tasks[thread].futex == word) {
            kernel_wake(thread);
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
            kernel_wake(thread);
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

    printf("at %lld ms:\n", (long long)now_ms);
    for (uint32_t i = 0; i < pool.header.window && i < FIRST_TIER; i++) {
        const struct record *record = gn_view_record(&view, i);

        if (state_phase(record->state) == PHASE_VACANT)
            continue;
        printf("  thread %d%s: %s %u, max %u, ticket %llu, woken at %u, flags %#x, item %llu\n",
               record->pid - 1, locker[i] == 0 ? " (dead)" : "", states[state_phase(record->state)],
               state_splitter(record->state), record->max, (unsigned long long)record->ticket,
               record->woken_at, (uint32_t)record->flags, (unsigned long long)record->item);
    }
}
