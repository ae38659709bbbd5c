/*
 * Nobody starves behind checks that take time and change their answers.
 *
 * Each seed makes a few callers, which run in simulated time, in a random order within each tick.
 * Some ask again as soon as their job ends. The checks' answers change until SETTLED_MS, and are
 * fixed from then on. Every request that those answers allow must then be served.
 * And while a caller with no check waits for one value, no other checks an idle value of its twice,
 * unless a waiter for several values may have reserved that.
 *
 * To play other seeds, set GETNAME_TEST_SEEDS to FIRST-LAST.
 */
#include <stdio.h>
#include <string.h>

#include "callers.h"
#include "fixture.h"
#include "random.h"

enum {
    SEEDS = 300,
    CALLERS = 6,
    CHECKS = 4,
    VALUES = 3,
    TICK_MS = 200,
    SETTLED_MS = 8000,
    /* Each caller may keep all values for the 30 seconds that a refusal takes to become lasting. */
    PATIENCE_MS = CALLERS * 40000,
};

enum activity { ACTIVITY_IDLE, ACTIVITY_WAITING, ACTIVITY_CHECKING, ACTIVITY_RUNNING };

struct check {
    char identity[2];
    int duration_ms;
    unsigned refused; /* a bit for each value */
};

struct caller {
    struct getname *handle;
    struct wanted wanted;
    char list[2 * VALUES];
    unsigned values;     /* a bit for each item of the list */
    struct check *check; /* or NULL */
    int job_ms;
    bool loops;
    enum activity activity;
    int until;                   /* when it starts, or its check or its job ends */
    int served;                  /* how often since SETTLED_MS */
    int checks[VALUES][CALLERS]; /* by others, while it has waited and the value has been idle */
};

struct simulation {
    uint32_t seed;
    uint64_t random;
    struct check check[CHECKS];
    struct caller caller[CALLERS];
    int now;
};

static int below(struct simulation *s, int n)
{
    return random_below(&s->random, n);
}

static void make_caller(struct simulation *s, struct caller *caller)
{
    int length = 0;

    *caller = (struct caller){.handle = unit_open(0),
                              .values = 1 + (unsigned)below(s, (1 << VALUES) - 1),
                              .job_ms = below(s, 3) * 700,
                              .loops = below(s, 2) == 0,
                              .until = below(s, SETTLED_MS)};
    for (int value = 0; value < VALUES; value++) {
        if ((caller->values >> value & 1) != 0)
            length += sprintf(caller->list + length, "%s%c", length != 0 ? "," : "", 'a' + value);
    }
    caller->check = below(s, 6) != 0 ? &s->check[below(s, CHECKS)] : NULL;
    caller->wanted = (struct wanted){
        .values = caller->list,
        .count = below(s, 2) == 0 ? 1 : 1 + below(s, __builtin_popcount(caller->values)),
        .share = below(s, 6) == 0 ? 2 : 0,
        .check = caller->check != NULL ? caller->check->identity : NULL,
    };
}

static int value_at(const struct caller *caller, int index)
{
    return getname_value(caller->handle, index)[0] - 'a';
}

static void count_check(struct simulation *s, const struct caller *checker)
{
    int value = value_at(checker, 0);

    for (const struct caller *caller = s->caller; caller < s->caller + CALLERS; caller++) {
        if ((caller->wanted.count > 1 || caller->wanted.share != 0) &&
            caller->activity != ACTIVITY_IDLE)
            return;
    }
    for (struct caller *caller = s->caller; caller < s->caller + CALLERS; caller++) {
        if (caller->activity == ACTIVITY_WAITING && caller->check == NULL &&
            (caller->values >> value & 1) != 0) {
            ck_assert_msg(++caller->checks[value][checker - s->caller] == 1,
                          "seed %u: a value is checked twice while caller %d waits for it", s->seed,
                          (int)(caller - s->caller));
        }
    }
}

static void start_job(struct simulation *s, struct caller *caller)
{
    memset(caller->checks, 0, sizeof(caller->checks));
    for (int i = 0; i < getname_count(caller->handle) * CALLERS; i++)
        memset(s->caller[i % CALLERS].checks[value_at(caller, i / CALLERS)], 0,
               sizeof(int[CALLERS]));
    caller->activity = ACTIVITY_RUNNING;
    caller->until = s->now + caller->job_ms;
    caller->served += s->now > SETTLED_MS;
}

static void end_check(struct simulation *s, struct caller *caller)
{
    for (int i = 0; i < getname_count(caller->handle); i++) {
        if ((caller->check->refused >> value_at(caller, i) & 1) != 0)
            must(getname_refuse(caller->handle, i) == 0);
    }

    int result = getname_confirm(caller->handle);

    must(result > 0 || result == -EINPROGRESS);
    if (result > 0)
        start_job(s, caller);
    else
        caller->activity = ACTIVITY_WAITING;
}

static void ask(struct simulation *s, struct caller *caller)
{
    int result = getname_wait(caller->handle, make_request(caller->wanted), 0);

    must(result > 0 || result == -EINPROGRESS);
    caller->activity = result > 0 ? ACTIVITY_CHECKING : ACTIVITY_WAITING;
    if (result > 0 && caller->check != NULL) {
        caller->until = s->now + caller->check->duration_ms;
        count_check(s, caller);
    } else if (result > 0) {
        start_job(s, caller);
    }
}

/* A job of no length ends in the same step, so that nobody sees it hold its values. */
static void step(struct simulation *s, struct caller *caller)
{
    if (caller->activity == ACTIVITY_CHECKING && s->now >= caller->until)
        end_check(s, caller);
    if (caller->activity == ACTIVITY_WAITING ||
        (caller->activity == ACTIVITY_IDLE && s->now >= caller->until))
        ask(s, caller);
    if (caller->activity == ACTIVITY_RUNNING && s->now >= caller->until) {
        must(getname_release(caller->handle) == 0);
        caller->activity = ACTIVITY_IDLE;
        caller->until = caller->loops ? s->now : INT32_MAX;
    }
}

static void tick(struct simulation *s)
{
    int first = below(s, CALLERS);
    int stride = below(s, 2) == 0 ? 1 : CALLERS - 1;

    if (s->now < SETTLED_MS && below(s, 4) == 0)
        s->check[below(s, CHECKS)].refused ^= 1U << below(s, VALUES);
    for (int i = 0; i < CALLERS; i++)
        step(s, &s->caller[(first + i * stride) % CALLERS]);
    s->now += TICK_MS;
    fixture_advance_clock(TICK_MS);
}

/* A caller that could be served and has not been, or not often enough if it loops; or NULL. */
static const struct caller *find_unserved(const struct simulation *s)
{
    for (const struct caller *caller = s->caller; caller < s->caller + CALLERS; caller++) {
        unsigned usable = caller->values & ~(caller->check != NULL ? caller->check->refused : 0);

        if (__builtin_popcount(usable) >= caller->wanted.count &&
            (caller->loops ? caller->served < 3 : caller->until != INT32_MAX))
            return caller;
    }
    return NULL;
}

static void print_callers(const struct simulation *s)
{
    for (const struct caller *caller = s->caller; caller < s->caller + CALLERS; caller++) {
        printf("# %d: %d of %s, share %d, job %d ms%s, position %d", (int)(caller - s->caller),
               caller->wanted.count, caller->list, caller->wanted.share, caller->job_ms,
               caller->loops ? " in a loop" : "", getname_position(caller->handle));
        if (caller->check != NULL) {
            printf(", check %s of %d ms refuses %#x", caller->check->identity,
                   caller->check->duration_ms, caller->check->refused);
        }
        putchar('\n');
    }
    fflush(stdout);
}

static void simulate(uint32_t seed)
{
    struct simulation s = {.seed = seed, .random = random_start(seed)};

    fixture_new_pool(CALLERS * VALUES);
    for (int i = 0; i < CHECKS; i++) {
        /* Most checks take longer than the pause between two, and refuse most values. */
        s.check[i] = (struct check){.identity = {(char)('P' + i)},
                                    .duration_ms = below(&s, 4) == 0 ? 200 : 1200 + 400 * i};
        for (int value = 0; value < VALUES; value++)
            s.check[i].refused |= (unsigned)(below(&s, 3) != 0) << value;
    }
    for (int i = 0; i < CALLERS; i++)
        make_caller(&s, &s.caller[i]);
    while (s.now <= SETTLED_MS || (find_unserved(&s) != NULL && s.now < PATIENCE_MS))
        tick(&s);
    if (find_unserved(&s) != NULL) {
        print_callers(&s);
        ck_abort_msg("seed %u: caller %d starves", seed, (int)(find_unserved(&s) - s.caller));
    }
    for (int i = 0; i < CALLERS; i++)
        getname_close(s.caller[i].handle);
}

START_TEST(everybody_who_can_be_served_is_served)
{
    struct seeds seeds = seeds_to_play(SEEDS);

    fixture_stop_clock();
    for (uint32_t seed = seeds.first; seed <= seeds.last; seed++)
        simulate(seed);
}
END_TEST

void add_queue_timed_tests(TCase *tests)
{
    tcase_add_test(tests, everybody_who_can_be_served_is_served);
}
