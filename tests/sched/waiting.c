#include "waiting.h"

#include <errno.h>
#include <string.h>

#include "kernel.h"
#include "os/wait.h"
#include "protocol/line.h"
#include "script.h"
#include "verdict.h"

enum {
    RIVALS_MAX = 256,    /* among more threads, "full" goes unjudged */
    MS_PER_DEATH = 2100, /* the longest doze, and a patrol */
    RUN_MAX_MS = 600000,
};

struct call {
    uint64_t capped;
    int64_t since;                  /* with `within_ms` */
    uint8_t rivals[RIVALS_MAX / 8]; /* who else has been in play */
    uint64_t sleepers;              /* with `fair`: who was asleep in line before it */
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
    uint64_t place;
    int64_t since;
} corpses[THREADS_MAX];
static int corpse_count;
static uint64_t capped_calls;
static struct cost at_start;

static const struct wish *wish_of(int thread)
{
    return &scenario->roles[thread].wish;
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
    capped_calls = 0;
    at_start = spent();
}

static void add_rival(int thread, int rival)
{
    calls[thread].rivals[rival / 8] |= (uint8_t)(1U << rival % 8);
}

void waiting_acquiring(int thread, bool capped)
{
    calls[thread].capped = capped;
    if (scenario->rules.within_ms != 0)
        calls[thread].since = gn_clock_ms();
    for (int i = 0; scenario->threads <= RIVALS_MAX && i < scenario->threads; i++) {
        if (i != thread && calls[i].capped)
            add_rival(i, thread);
        if (i != thread && capped && oracle_in_play(i))
            add_rival(thread, i);
        if (capped && scenario->rules.fair && kernel_waiting(i))
            calls[thread].sleepers |= UINT64_C(1) << i;
    }
}

/* Whether one of a wish's set is in no living holder's hands. */
static bool is_free(const struct wish *wish, uint32_t index)
{
    int holder = oracle_holder(index);

    if ((int32_t)index == wish->busy ||
        (wish_claims(wish) && oracle_claimant(wish_value(wish, index)) >= 0))
        return false;
    return holder < 0 || (wish->item_count != 0 && wish_displaces(wish_of(holder)));
}

static bool can_be_served(const struct wish *wish)
{
    uint32_t free_of_set = 0;
    uint32_t free_names = 0;

    for (uint32_t i = 0; i < wish_size(wish) && i < scenario->capacity; i++)
        free_of_set += is_free(wish, i);
    for (uint32_t s = 0; s < wish->max && s < scenario->capacity && free_names < wish->count; s++)
        free_names += oracle_holder(s) < 0;
    return free_of_set >= wish->count && free_names >= wish->count;
}

/* Whether a name that one takes may be one that the other lacks. */
static bool compete(const struct wish *a, const struct wish *b)
{
    bool shared = a->item_count == 0 || b->item_count == 0;

    for (uint32_t i = 0; i < a->item_count; i++)
        shared = shared || wish_lists(b, a->items[i]);
    return shared;
}

static void check_full(int thread)
{
    const struct wish *wish = wish_of(thread);
    uint32_t blocked = wish->busy >= 0;

    /* One who counts otherwise may block one of the set by its name, and one by its value. */
    for (int i = 0; i < scenario->threads; i++) {
        if ((calls[thread].rivals[i / 8] >> i % 8 & 1) == 0)
            continue;
        /* A waiter that may refuse names is dealt them all, until it has looked. */
        if (strpbrk(scenario->roles[i].calls, QUEUE_CALLS) != NULL &&
            (wish_of(i)->base >= 0 || wish_of(i)->busy >= 0))
            return;
        blocked += wish_of(i)->count * (wish_alike(wish, wish_of(i)) ? 1 : 2);
    }
    require(blocked + wish->count > wish_size(wish), "false full: rivals for only %u", blocked);
}

static void check_order(int thread)
{
    for (int i = 0; i < scenario->threads; i++) {
        require((calls[thread].sleepers >> i & 1) == 0 || !compete(wish_of(thread), wish_of(i)) ||
                    can_be_served(wish_of(i)),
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
    if (!calls[thread].capped)
        return;
    capped_calls++;
    require(result == 0 || result == -EAGAIN || result == -EINTR || result == -ECANCELED,
            "error %d", result);
    if (result == -EAGAIN && scenario->threads <= RIVALS_MAX)
        check_full(thread);
    if (result == 0 && scenario->rules.fair && gn_clock_ms() < QUEUE_PATIENCE_MS)
        check_order(thread);
    end_call(thread);
}

void waiting_killed(int thread)
{
    struct view view = kernel_map(thread).view;

    books.deaths++;
    for (uint32_t i = 0; scenario->rules.within_ms != 0 && i < view.header->window; i++) {
        const struct record *record = gn_view_record(&view, i);

        if (record->pid == thread + 1 && place_state(record->place) == PLACE_HOLDING) {
            corpses[corpse_count].record = record;
            corpses[corpse_count].place = record->place;
            corpses[corpse_count++].since = gn_clock_ms();
        }
    }
    end_call(thread);
}

/* Names stand idle for an earlier waiter who needs several, or for one that it holds back. */
static bool held_back(int thread)
{
    bool several = false;
    bool shared = false;

    for (int i = 0; i < scenario->threads; i++) {
        const struct wish *wish = wish_of(i);

        if (kernel_waiting(i) && script_ticket(i) < script_ticket(thread)) {
            several = several || wish->count > 1;
            shared = shared || wish->item_count == 0 || wish->busy >= 0 ||
                     (wish->count > 1 && compete(wish, wish_of(thread)));
        }
    }
    return several && shared;
}

void waiting_stalled(int64_t ms)
{
    for (int i = 0; i < scenario->threads; i++) {
        if (kernel_waiting(i) &&
            (script_cancelled(i) || (can_be_served(wish_of(i)) && !held_back(i)))) {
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
        require(!calls[i].capped || calls[i].since >= long_ago, "%d is stranded", i);
    for (int i = 0; i < corpse_count; i++) {
        require(corpses[i].record->place != corpses[i].place || corpses[i].since >= long_ago,
                "name %u has not come back", place_splitter(corpses[i].place));
    }
}

struct cost waiting_cost(void)
{
    struct cost cost = spent();

    if (capped_calls == 0)
        return (struct cost){0};
    return (struct cost){
        (cost.system_calls - at_start.system_calls + capped_calls - 1) / capped_calls,
        (cost.steps - at_start.steps + capped_calls - 1) / capped_calls,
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
