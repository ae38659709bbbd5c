#include "oracle.h"

#include <string.h>

#include "kernel.h"
#include "protocol/handle.h"
#include "protocol/sweep.h"
#include "settings.h"
#include "verdict.h"
#include "waiting.h"

enum {
    ITEM_SIZE = 1200,
    RETRIES_MAX = 8,
    VISIT_STEPS = 24, /* at one splitter, apart from a scan of the window */
};

struct held {
    uint32_t name;
    int32_t value;
    uint32_t share; /* 0 for a bare name */
};

struct thread {
    uint32_t in_call;
    uint32_t bounded;
    uint32_t settings; /* which were in force when the call began */
    uint32_t holds;    /* this many names */
    struct held picks[SPEC_COUNT_MAX];
};

static const struct role *roles;
static struct rules rules;
static bool queues;
static int thread_count;
static struct thread threads[THREADS_MAX];

static struct {
    uint32_t k; /* names held when no call was in progress, plus acquires begun since */
    uint32_t calls;
    int32_t present; /* from the start of an acquire to the end of its release, if `dense` */
    int32_t most_present;
    uint32_t deaths;
    int32_t outcomes[DOWN + 1];
} books;

/* Not part of the state: they would keep equal states apart. */
static uint64_t steps_at_start[THREADS_MAX];
static int highest;

void oracle_reset(const struct scenario *scenario)
{
    struct view view = kernel_map(THREADS_MAX).view;

    rules = scenario->rules;
    roles = scenario->roles;
    queues = scenario_uses(scenario, QUEUE_CALLS);
    thread_count = scenario->threads;
    waiting_reset(scenario);
    memset(threads, 0, (size_t)thread_count * sizeof(*threads));
    memset(&books, 0, sizeof(books));
    for (uint32_t s = 1; s <= rules.pinned; s++)
        gn_view_splitter(&view, s)->door = UINT64_MAX;
}

void oracle_track(void)
{
    machine_track(threads, (size_t)thread_count * sizeof(*threads));
    machine_track(&books, sizeof(books));
    waiting_track();
}

void oracle_started(void)
{
    highest = -1;
    waiting_started();
}

int oracle_holder(uint32_t name)
{
    for (int i = 0; i < thread_count; i++) {
        for (uint32_t j = 0; j < threads[i].holds; j++) {
            if (threads[i].picks[j].name == name)
                return i;
        }
    }
    return -1;
}

/* In a unit that makes percentages and every share in a script whole numbers. */
static uint32_t size_of(uint32_t share)
{
    if (share == SPEC_PART)
        return 1;
    return share > SPEC_PART ? (share - SPEC_PART) * ITEM_SIZE / 100 : ITEM_SIZE / share;
}

uint32_t oracle_room(int32_t value, uint32_t share)
{
    uint32_t size = size_of(share);
    uint32_t left = ITEM_SIZE;
    uint32_t holders = 0;

    for (int i = 0; i < thread_count; i++) {
        for (const struct held *held = threads[i].picks; held < threads[i].picks + threads[i].holds;
             held++) {
            if (held->share != 0 && held->value == value) {
                holders++;
                left -= size_of(held->share);
                share = held->share < share ? held->share : share;
            }
        }
    }
    if (share <= holders)
        return 0;
    return left / size < share - holders ? left / size : share - holders;
}

bool oracle_in_play(int thread)
{
    return threads[thread].in_call || threads[thread].holds != 0;
}

static void begin_call(int thread)
{
    /* What the dead leave may linger, so after a death k only grows. */
    if (books.calls++ == 0 && books.deaths == 0) {
        books.k = rules.pinned;
        for (int i = 0; i < thread_count; i++)
            books.k += threads[i].holds;
    }
    threads[thread].in_call = true;
}

void oracle_acquiring(int thread, bool bounded)
{
    begin_call(thread);
    books.k += roles[thread].spec.count;
    books.present += rules.dense;
    if (books.present > books.most_present)
        books.most_present = books.present;
    threads[thread].bounded = bounded;
    threads[thread].settings = (uint32_t)settings_in_force();
    steps_at_start[thread] = machine_steps(thread);
    waiting_acquiring(thread, bounded);
}

/* Wait-freedom: whatever the others do, also nothing, the cost depends on k and the window. */
static void check_unbounded(int thread, uint32_t name)
{
    uint32_t reach = rules.probes ? 2 * books.k : books.k;
    uint64_t window = kernel_map(thread).view.header->window;
    uint64_t retries = rules.probes ? RETRIES_MAX : 0;
    uint64_t visits = 1 + retries;

    for (uint32_t n = 1; n < 2 * reach; n *= 2)
        visits += gn_wiring_link(rules.wiring, n, NULL).depth;

    uint64_t bound = gn_wiring_bound(rules.wiring, reach);
    uint64_t probe_steps = 3 * ((uint64_t)books.k + HINT_GROUP) + retries * 2 * (window + books.k);
    uint64_t steps = machine_steps(thread) - steps_at_start[thread];

    require(name < bound, "name %u is past the bound for k = %u", name, books.k);
    /* With a queue there are wake-ups to make as well; a restored state has lost its start. */
    require(queues || steps <= probe_steps + visits * (VISIT_STEPS + window) ||
                steps > machine_steps(thread),
            "%llu steps are past the bound for k = %u", (unsigned long long)steps, books.k);
}

/* Whether anybody may be on an item's preferred name with another value, or another slot. */
static bool may_be_displaced(const struct spec *spec)
{
    for (int i = 0; i < 2 * thread_count; i++) {
        const struct spec *other = settings_spec(i / 2, i % 2);

        if (spec_displaces(other) && (!spec_alike(spec, other) || other->share != 0))
            return true;
    }
    return false;
}

static bool admits(const struct spec *spec, struct held held)
{
    return held.name < spec->max && (held.share == 0 || spec_accepts(spec, held.value) != 0);
}

/* The pick must fit the settings at the start of the call, or those at its end. */
static const struct spec *check_bounded(int thread, struct pick pick, struct held held)
{
    const struct spec *spec = settings_spec(thread, settings_in_force());

    if (!admits(spec, held))
        spec = settings_spec(thread, (int)threads[thread].settings);
    require(admits(spec, held), "name %u or its value was not asked for", pick.name);
    require((int32_t)pick.index != spec->busy, "a refused value was given");
    require(spec->item_count == 0 ? pick.name == pick.index
                                  : pick.name == spec->names[pick.index] || may_be_displaced(spec),
            "item %u was displaced for nothing", pick.index);
    return spec;
}

static void book_pick(int thread, const struct want *want, struct pick pick)
{
    const struct spec *spec = &roles[thread].spec;
    struct held held = {
        .name = pick.name,
        .value = want->items != NULL ? spec_item_value(want->texts[pick.index][0])
                                     : spec->base + (int32_t)pick.name,
        .share = want->items != NULL || spec->base >= 0,
    };
    int other = oracle_holder(pick.name);

    require(other < 0, "%d and %d share name %u", other, thread, pick.name);
    if (threads[thread].bounded)
        spec = check_bounded(thread, pick, held);
    else
        check_unbounded(thread, pick.name);
    if (want->items != NULL)
        held.share = spec_accepts(spec, held.value);
    require(held.share == 0 || oracle_room(held.value, held.share) != 0,
            "too many holders share a value with %d", thread);
    for (uint32_t i = 0; spec->share != 0 && i < threads[thread].holds; i++)
        require(threads[thread].picks[i].value != held.value, "a count gave one item twice");
    require(!rules.dense || (int)pick.name < 2 * books.most_present,
            "name %u is not dense for k = %d", pick.name, books.most_present);
    threads[thread].picks[threads[thread].holds++] = held;
    if ((int)pick.name > highest)
        highest = (int)pick.name;
}

static void end_call(int thread)
{
    books.calls -= threads[thread].in_call;
    threads[thread].in_call = threads[thread].bounded = threads[thread].settings = 0;
}

void oracle_acquired(int thread, int result, const struct want *want)
{
    require(result == 0 || result == TURNED_AWAY || threads[thread].bounded,
            "an unbounded acquire failed with %d", result);
    for (uint32_t i = 0; result == 0 && i < roles[thread].spec.count; i++)
        book_pick(thread, want, want->picks[i]);
    books.present -= rules.dense && result < 0;
    waiting_acquired(thread, result);
    end_call(thread);
}

/* What handle.h rests the bound on: no retry disturbs the link for 2k. */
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
    threads[thread] = (struct thread){.in_call = true};
}

void oracle_released(int thread)
{
    books.present -= rules.dense;
    end_call(thread);
}

void oracle_reloaded(void)
{
    for (int i = 0; i < thread_count; i++)
        threads[i].settings |= kernel_waiting(i);
}

void oracle_killed(int thread)
{
    books.deaths++;
    waiting_killed(thread);
    end_call(thread);
    threads[thread] = (struct thread){0};
}

static bool held(uint32_t s)
{
    return (s >= 1 && s <= rules.pinned) || oracle_holder(s) >= 0;
}

static void check_doors(const struct view *view)
{
    for (uint32_t s = 0; s < view->mapped; s++) {
        bool open = gn_splitter_open(view, s);
        bool hidden = s < view->capacity &&
                      (view->header->hints[s / HINT_GROUP / 32] >> s / HINT_GROUP % 32 & 1) != 0;

        require(open || held(s), "name %u is lost behind a closed door", s);
        require(!open || !hidden, "name %u is lost behind a hint", s);
    }
    for (int i = 0; i < thread_count; i++) {
        for (uint32_t j = 0; j < threads[i].holds; j++)
            require(!gn_splitter_open(view, threads[i].picks[j].name),
                    "the door of a held name is open");
    }
}

static void check_marks(const struct view *view)
{
    for (uint32_t i = 0; i < gn_view_window(view); i++) {
        const struct record *record = gn_view_record(view, i);

        require(state_phase(record->state) == PHASE_VACANT ||
                    record->flags != gn_probe_mark(state_generation(record->state)),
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
    struct handle late = {kernel_map(THREADS_MAX), {&record, THREADS_MAX, 1}, 0};
    const struct view *view = &late.segment.view;
    uint32_t lowest = 0;

    waiting_final();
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
    require(gn_handle_acquire(&late) == (int)lowest || lowest >= view->capacity,
            "the lowest free name, %u, was not the next one given", lowest);
    for (uint32_t s = 0; s < view->mapped; s++) {
        if (gn_splitter_open(view, s))
            require(gn_handle_visit(&late, s) == STOP, "name %u cannot be had", s);
    }
}

int oracle_highest(void)
{
    return highest;
}
