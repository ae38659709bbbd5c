#include "waiting.h"

#include <errno.h>
#include <string.h>

#include "kernel.h"
#include "os/wait.h"
#include "protocol/iterator.h"
#include "script.h"
#include "settings.h"
#include "verdict.h"

enum {
    RIVALS_MAX = 256,    /* among more threads, "full" goes unjudged */
    MS_PER_DEATH = 2100, /* the longest sleep, and a periodic sweep */
    RUN_MAX_MS = 600000,
};

struct call {
    uint32_t bounded;
    uint32_t waited_before_reload;
    int64_t since;                  /* with `within_ms` */
    uint8_t rivals[RIVALS_MAX / 8]; /* who else has been in play */
    uint64_t sleepers;              /* with `fair`: who was asleep in the queue, and goes first */
};

static const struct scenario *scenario;
static struct call calls[THREADS_MAX];

static struct {
    int64_t deaths;
    int64_t owed_ms; /* for which somebody has slept beside names that it could have had */
} books;

/* Not part of the state. */
static struct {
    const struct record *record;
    uint64_t state;
    int64_t since;
} corpses[THREADS_MAX];
static int corpse_count;
static uint64_t bounded_calls;
static struct cost at_start;

static const struct spec *spec_of(int thread)
{
    return settings_spec(thread, settings_in_force());
}

static struct cost spent(void)
{
    struct cost cost = {.system_calls = kernel_system_calls()};

    for (int i = 0; i < scenario->threads; i++)
        cost.steps += machine_steps(i);
    return cost;
}

void waiting_reset(const struct scenario *new_scenario)
{
    scenario = new_scenario;
    memset(calls, 0, (size_t)scenario->threads * sizeof(*calls));
    memset(&books, 0, sizeof(books));
    corpse_count = 0;
}

void waiting_track(void)
{
    machine_track(calls, (size_t)scenario->threads * sizeof(*calls));
    machine_track(&books, sizeof(books));
}

void waiting_started(void)
{
    /* A sleeper of a higher priority counts as earlier, whenever it came. */
    for (int i = 0; scenario->rules.fair && i < scenario->threads; i++) {
        for (int j = 0; j < scenario->threads; j++) {
            if (kernel_waiting(i) && kernel_waiting(j) &&
                spec_of(j)->priority > spec_of(i)->priority)
                calls[i].sleepers |= UINT64_C(1) << j;
        }
    }
    bounded_calls = 0;
    at_start = spent();
}

static void add_rival(int thread, int rival)
{
    calls[thread].rivals[rival / 8] |= (uint8_t)(1U << rival % 8);
}

void waiting_acquiring(int thread, bool bounded)
{
    calls[thread].bounded = bounded;
    if (scenario->rules.within_ms != 0)
        calls[thread].since = gn_clock_ms();
    for (int i = 0; scenario->threads <= RIVALS_MAX && i < scenario->threads; i++) {
        if (i != thread && calls[i].bounded)
            add_rival(i, thread);
        if (i != thread && bounded && oracle_in_play(i))
            add_rival(thread, i);
        if (bounded && scenario->rules.fair && kernel_waiting(i) &&
            spec_of(i)->priority >= spec_of(thread)->priority)
            calls[thread].sleepers |= UINT64_C(1) << i;
    }
}

/* Whether the living holders leave room for an entry of a spec's set. */
static bool is_free(const struct spec *spec, uint32_t index)
{
    int holder = oracle_holder(spec->item_count != 0 ? spec->names[index] : index);
    int32_t value = spec_value(spec, index);
    uint32_t earlier_repeats = 0;

    for (uint32_t i = 0; i < index && i < spec->item_count; i++)
        earlier_repeats += spec_value(spec, i) == value;
    if ((int32_t)index == spec->busy ||
        (spec_has_values(spec) && oracle_room(value, spec_accepts(spec, value)) <= earlier_repeats))
        return false;
    return holder < 0 || (spec->item_count != 0 && spec_displaces(spec_of(holder)));
}

static bool can_be_served(const struct spec *spec)
{
    uint32_t free_of_set = 0;
    uint32_t free_names = 0;

    for (uint32_t i = 0; i < spec_size(spec) && i < scenario->capacity; i++)
        free_of_set += is_free(spec, i);
    for (uint32_t s = 0; s < spec->max && s < scenario->capacity && free_names < spec->count; s++)
        free_names += oracle_holder(s) < 0;
    return free_of_set >= spec->count && free_names >= spec->count;
}

static bool have_common_value(const struct spec *a, const struct spec *b)
{
    for (uint32_t i = 0; spec_has_values(a) && i < spec_size(a); i++) {
        if (spec_accepts(b, spec_value(a, i)) != 0)
            return true;
    }
    return false;
}

/* Whether a spec needs particular names, and cannot take any spare name instead. */
static bool needs_names(const struct spec *spec)
{
    return spec->item_count == 0 || spec->max != INT32_MAX;
}

/* Whether what one spec takes may be what the other lacks. */
static bool compete(const struct spec *a, const struct spec *b)
{
    return needs_names(a) || needs_names(b) || have_common_value(a, b);
}

static void check_full(int thread)
{
    const struct spec *spec = spec_of(thread);
    uint32_t blocked = spec->busy >= 0;

    for (int i = 0; i < scenario->threads; i++) {
        const struct spec *rival = spec_of(i);

        if ((calls[thread].rivals[i / 8] >> i % 8 & 1) == 0)
            continue;
        /* A waiter may close its whole set. It keeps all while its summary is being rewritten. */
        if (strpbrk(scenario->roles[i].calls, QUEUE_CALLS) != NULL &&
            (spec_checks(rival) || (!spec_alike(spec, rival) && have_common_value(spec, rival))))
            return;
        /* While a waiter takes several names, it holds some and still reserves its whole count. */
        if (strpbrk(scenario->roles[i].calls, QUEUE_CALLS) != NULL)
            blocked += rival->count - 1;
        /* A rival with another set may block one entry by its name, and each repeat of another. */
        if (spec_alike(spec, rival))
            blocked += rival->count;
        else
            blocked += rival->count * (1 + spec_most_repeats(spec));
    }
    require(blocked + spec->count > spec_size(spec), "false full: rivals for only %u", blocked);
}

static void check_order(int thread)
{
    for (int i = 0; i < scenario->threads; i++) {
        require((calls[thread].sleepers >> i & 1) == 0 || !compete(spec_of(thread), spec_of(i)) ||
                    can_be_served(spec_of(i)),
                "%d jumped the queue", thread);
    }
}

/* From here on the thread is in nobody's way in the queue. */
static void end_call(int thread)
{
    calls[thread] = (struct call){0};
    for (int i = 0; scenario->rules.fair && i < scenario->threads; i++)
        calls[i].sleepers &= ~(UINT64_C(1) << thread);
}

void waiting_acquired(int thread, int result)
{
    if (!calls[thread].bounded)
        return;
    bounded_calls++;
    /* A reload may leave too little of a spec. It must fail no request that can still be served. */
    if (result == -ENXIO || result == -ERANGE) {
        const struct spec *after = settings_spec(thread, 1);
        bool waited = calls[thread].waited_before_reload;

        require(spec_size(after) < after->count ||
                    (!waited && result == -ENXIO &&
                     after->item_count < scenario->roles[thread].spec.item_count),
                "%d has failed, though it could be served", thread);
    } else {
        require(result == 0 || result == -EAGAIN || result == -ETIMEDOUT || result == -EINTR ||
                    result == -ECANCELED,
                "error %d", result);
    }
    if ((result == -EAGAIN || result == -ETIMEDOUT) && scenario->threads <= RIVALS_MAX &&
        !scenario_uses(scenario, "R"))
        check_full(thread);
    if (result == 0 && scenario->rules.fair && gn_clock_ms() < QUEUE_PATIENCE_MS)
        check_order(thread);
    end_call(thread);
}

void waiting_reloading(void)
{
    for (int i = 0; i < scenario->threads; i++)
        calls[i].waited_before_reload = kernel_waiting(i);
}

void waiting_killed(int thread)
{
    struct view view = kernel_map(thread).view;

    books.deaths++;
    for (uint32_t i = 0; scenario->rules.within_ms != 0 && i < view.header->window; i++) {
        const struct record *record = gn_view_record(&view, i);

        if (record->pid == thread + 1 && state_phase(record->state) == PHASE_HOLDING) {
            corpses[corpse_count].record = record;
            corpses[corpse_count].state = record->state;
            corpses[corpse_count++].since = gn_clock_ms();
        }
    }
    end_call(thread);
}

/* A check runs only on a value that is held, so a number's name must be free first. */
static bool can_refuse(const struct spec *spec, uint32_t index)
{
    return (int32_t)index == spec->busy && oracle_holder(index) < 0;
}

/* Whether a waiter that cannot be served may be keeping something that is free. */
static bool keeps_something(const struct spec *spec)
{
    bool room = false;

    for (uint32_t i = 0; spec_has_values(spec) && i < spec_size(spec); i++)
        room = room || (oracle_room(spec_value(spec, i), SPEC_PART) != 0 && !can_refuse(spec, i));
    return room || spec->count > 1;
}

/* Whether the rule of the queue may keep what is free from this waiter. */
static bool held_back(int thread)
{
    for (int i = 0; i < scenario->threads; i++) {
        const struct spec *spec = spec_of(i);

        if (i != thread && kernel_waiting(i) && script_ticket(i) <= script_ticket(thread) &&
            keeps_something(spec) &&
            (spec->count > 1 ? compete(spec, spec_of(thread))
                             : have_common_value(spec, spec_of(thread))))
            return true;
    }
    return false;
}

/* A thread that is stopped in its check holds names that the oracle has not heard of. */
static bool somebody_is_paused(void)
{
    for (int i = 0; i < scenario->threads; i++) {
        if (calls[i].bounded && spec_of(i)->pause_ms > 0 && !kernel_waiting(i))
            return true;
    }
    return false;
}

void waiting_stalled(int64_t ms)
{
    for (int i = 0; i < scenario->threads && !somebody_is_paused(); i++) {
        if (kernel_waiting(i) &&
            (script_cancelled(i) || (can_be_served(spec_of(i)) && !held_back(i)))) {
            /* Only a death or a stop excuses a waiter's having to rely on a timer. */
            books.owed_ms += ms;
            require(books.owed_ms <= MS_PER_DEATH * books.deaths, "lost wake-up of %d", i);
            return;
        }
    }
}

void waiting_time_passed(void)
{
    int64_t long_ago = gn_clock_ms() - scenario->rules.within_ms;

    require(gn_clock_ms() < RUN_MAX_MS, "no end in sight");
    if (scenario->rules.within_ms == 0)
        return;
    for (int i = 0; i < scenario->threads; i++)
        require(!calls[i].bounded || spec_of(i)->pause_ms > 0 || calls[i].since >= long_ago,
                "%d is stranded", i);
    for (int i = 0; i < corpse_count; i++) {
        require(corpses[i].record->state != corpses[i].state || corpses[i].since >= long_ago,
                "name %u has not come back", state_splitter(corpses[i].state));
    }
}

struct cost waiting_cost(void)
{
    struct cost cost = spent();

    if (bounded_calls == 0)
        return (struct cost){0};
    return (struct cost){
        (cost.system_calls - at_start.system_calls + bounded_calls - 1) / bounded_calls,
        (cost.steps - at_start.steps + bounded_calls - 1) / bounded_calls,
    };
}

void waiting_final(void)
{
    const struct rules *rules = &scenario->rules;
    struct cost cost = waiting_cost();

    require(rules->system_calls == 0 || cost.system_calls <= rules->system_calls,
            "too costly: %llu system calls each", (unsigned long long)cost.system_calls);
    require(rules->steps == 0 || cost.steps <= rules->steps, "too costly: %llu steps each",
            (unsigned long long)cost.steps);
}
