#include "oracle.h"

#include <string.h>

#include "kernel.h"
#include "protocol/participant.h"
#include "protocol/sweep.h"
#include "verdict.h"

enum {
    RIVALS_MAX = 256,
    STALLS_PER_DEATH = 2,
    RETRIES_MAX = 8,
    VISIT_STEPS = 24, /* at one splitter, apart from a scan of the window */
};

struct thread {
    int32_t holds; /* the name + 1, or 0 */
    uint8_t in_call;
    uint8_t capped;
    /* During a capped call: who else has been in play, and who was asleep in line before it. */
    uint64_t rivals[RIVALS_MAX / 64];
    uint64_t sleepers;
};

static struct rules rules;
static int thread_count;
static struct thread threads[THREADS_MAX];

static struct {
    uint32_t k; /* names held when no call was in progress, plus acquires begun since */
    uint32_t calls;
    int32_t present; /* from the start of an acquire to the end of its release, if `dense` */
    int32_t most_present;
    uint32_t deaths;
    uint32_t stalls;
    int32_t outcomes[DOWN + 1];
} books;

/* Not part of the state: they would keep equal states apart. */
static uint64_t steps_at_start[THREADS_MAX];
static int highest;

void oracle_reset(const struct rules *new_rules, int count)
{
    struct view view = kernel_map(THREADS_MAX).view;

    rules = *new_rules;
    thread_count = count;
    memset(threads, 0, sizeof(threads));
    memset(&books, 0, sizeof(books));
    for (uint32_t s = 1; s <= rules.pinned; s++)
        gn_view_splitter(&view, s)->door = UINT64_MAX;
}

void oracle_track(void)
{
    machine_track(threads, (size_t)thread_count * sizeof(*threads));
    machine_track(&books, sizeof(books));
}

void oracle_started(void)
{
    highest = -1;
}

static int holder_of(int name)
{
    for (int i = 0; i < thread_count; i++) {
        if (threads[i].holds == name + 1)
            return i;
    }
    return -1;
}

static void begin_call(int thread)
{
    /* What the dead leave may linger, so after a death k only grows. */
    if (books.calls++ == 0 && books.deaths == 0) {
        books.k = rules.pinned;
        for (int i = 0; i < thread_count; i++)
            books.k += threads[i].holds != 0;
    }
    threads[thread].in_call = true;
}

static void add_rival(int thread, int rival)
{
    threads[thread].rivals[rival / 64] |= UINT64_C(1) << rival % 64;
}

void oracle_acquiring(int thread, bool capped)
{
    begin_call(thread);
    books.k++;
    books.present += rules.dense;
    if (books.present > books.most_present)
        books.most_present = books.present;
    threads[thread].capped = capped;
    steps_at_start[thread] = machine_steps(thread);
    for (int i = 0; rules.cap != 0 && i < thread_count && i < RIVALS_MAX; i++) {
        if (i != thread && threads[i].capped)
            add_rival(i, thread);
        if (i != thread && capped && (threads[i].in_call || threads[i].holds != 0))
            add_rival(thread, i);
        if (capped && rules.fair && kernel_asleep(i))
            threads[thread].sleepers |= UINT64_C(1) << i;
    }
}

/* Wait-freedom: whatever the others do, also nothing, the cost depends on k and the window. */
static void check_uncapped(int thread, int name)
{
    uint32_t reach = rules.probes ? 2 * books.k : books.k;
    uint64_t window = kernel_map(thread).view.header->window;
    uint64_t retries = rules.probes ? RETRIES_MAX : 0;
    uint64_t visits = 1 + retries;

    for (uint32_t n = 1; n < 2 * reach; n *= 2)
        visits += gn_wiring_link(rules.wiring, n, NULL).depth;

    uint64_t bound = gn_wiring_bound(rules.wiring, reach);
    uint64_t probe_steps = 3 * ((uint64_t)books.k + HINT_BLOCK) + retries * 2 * (window + books.k);
    uint64_t steps = machine_steps(thread) - steps_at_start[thread];

    require(name >= 0, "an uncapped acquire failed with %d", name);
    require((uint64_t)name < bound, "name %d is past the bound for k = %u", name, books.k);
    /* With a queue there are wake-ups to make as well; a restored state has lost its start. */
    require(rules.cap != 0 || steps <= probe_steps + visits * (VISIT_STEPS + window) ||
                steps > machine_steps(thread),
            "%llu steps are past the bound for k = %u", (unsigned long long)steps, books.k);
}

static void check_capped(int thread, int result)
{
    const struct thread *me = &threads[thread];
    uint32_t rivals = 0;

    for (int i = 0; i < RIVALS_MAX / 64; i++)
        rivals += (uint32_t)__builtin_popcountll(me->rivals[i]);
    require(result >= 0 || result == -EAGAIN || result == -EINTR, "error %d", result);
    require(result < (int)rules.cap, "name %d is past the cap", result);
    require(result != -EAGAIN || rivals >= rules.cap, "false full: %u rivals", rivals);
    require(result < 0 || me->sleepers == 0 || books.stalls != 0, "%d jumped the queue", thread);
}

/* From here on the thread is in nobody's way in the queue. */
static void end_call(int thread)
{
    books.calls -= threads[thread].in_call;
    threads[thread] = (struct thread){0};
    for (int i = 0; rules.fair && i < thread_count; i++)
        threads[i].sleepers &= ~(UINT64_C(1) << thread);
}

void oracle_acquired(int thread, int result)
{
    require(result < 0 || holder_of(result) < 0, "%d and %d share name %d", holder_of(result),
            thread, result);
    if (threads[thread].capped)
        check_capped(thread, result);
    else if (result != TURNED_AWAY)
        check_uncapped(thread, result);
    require(!rules.dense || result < 2 * books.most_present, "name %d is not dense for k = %d",
            result, books.most_present);
    books.present -= rules.dense && result < 0;
    end_call(thread);
    threads[thread].holds = result >= 0 ? result + 1 : 0;
    if (result > highest)
        highest = result;
}

/* What participant.h rests the bound on: no retry disturbs the link for 2k. */
void oracle_retrying(int s)
{
    require(s < 0 || (uint64_t)s < gn_wiring_bound(rules.wiring, books.k),
            "a retry at %d is in the link for twice k = %u", s, books.k);
}

void oracle_routed(enum outcome outcome)
{
    books.outcomes[outcome] += rules.one_shot;
}

void oracle_releasing(int thread)
{
    begin_call(thread);
    threads[thread].holds = 0;
}

void oracle_released(int thread)
{
    books.present -= rules.dense;
    end_call(thread);
}

void oracle_killed(int thread)
{
    books.deaths++;
    end_call(thread);
}

void oracle_stalled(void)
{
    /* Only a death excuses a waiter's having to rely on its timer. */
    require(++books.stalls <= STALLS_PER_DEATH * books.deaths, "lost wake-up");
}

static bool held(uint32_t s)
{
    return (s >= 1 && s <= rules.pinned) || holder_of((int)s) >= 0;
}

static void check_doors(const struct view *view)
{
    for (uint32_t s = 0; s < view->mapped; s++) {
        bool open = gn_splitter_open(view, s);
        bool hidden = s < view->capacity &&
                      (view->header->hints[s / HINT_BLOCK / 32] >> s / HINT_BLOCK % 32 & 1) != 0;

        require(open || held(s), "name %u is lost behind a closed door", s);
        require(!open || !hidden, "name %u is lost behind a hint", s);
    }
    for (int i = 0; i < thread_count; i++) {
        require(threads[i].holds == 0 || !gn_splitter_open(view, (uint32_t)threads[i].holds - 1),
                "the door of a held name is open");
    }
}

static void check_marks(const struct view *view)
{
    for (uint32_t i = 0; i < gn_view_window(view); i++) {
        const struct record *record = gn_view_record(view, i);

        require(place_state(record->place) == PLACE_VACANT ||
                    record->intent != gn_probe_mark(place_tenancy(record->place)),
                "record %u is left marked as seeking", i);
    }
}

static void check_one_shot(void)
{
    require(books.outcomes[STOP] <= 1, "two stopped");
    require(books.outcomes[STOP] == 1 || thread_count > 1, "one that was alone did not stop");
    require(books.outcomes[RIGHT] < thread_count, "all went RIGHT");
    require(books.outcomes[DOWN] < thread_count, "all went DOWN");
}

void oracle_final(void)
{
    /* A record of its own, outside the window: nobody else is left to scan for it. */
    struct record record = {0};
    struct participant late = {kernel_map(THREADS_MAX), {&record, THREADS_MAX, 1}, 0};
    const struct view *view = &late.segment.view;
    uint32_t lowest = 0;

    if (rules.one_shot)
        check_one_shot();
    for (int s = 0; rules.packed && s < highest; s++)
        require(held((uint32_t)s), "name %d was given, and %d left free", highest, s);
    if (books.deaths == 0) {
        check_doors(view);
        require(!gn_queue_busy(view), "the queue is empty, but releases will go on scanning it");
    }
    require(gn_sweep_all(&late.segment) >= 0, "the sweep failed");
    check_marks(view);
    check_doors(view);
    books.k++;
    while (held(lowest))
        lowest++;
    require(gn_participant_acquire(&late) == (int)lowest || lowest >= view->capacity,
            "the lowest free name, %u, was not the next one given", lowest);
    for (uint32_t s = 0; s < view->mapped; s++) {
        if (gn_splitter_open(view, s))
            require(gn_participant_visit(&late, s) == STOP, "name %u cannot be had", s);
    }
}

int oracle_highest(void)
{
    return highest;
}
