#include "sample.h"

#include <stdio.h>

#include "kernel.h"
#include "verdict.h"
#include "waiting.h"

enum { STEPS_MAX = 2000000000, BURST_MAX = 40, MISHAP_DOUBLINGS = 8 };

static uint64_t seed;
static uint64_t state;

static int random_below(int limit)
{
    state = state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (int)((state >> 33) % (uint64_t)limit);
}

/* The first runnable thread from this one on, round the circle, or -1. */
static int runnable_from(int first, int threads)
{
    for (int i = 0; i < threads; i++) {
        if (scenario_runnable((first + i) % threads))
            return (first + i) % threads;
    }
    return -1;
}

static int turn_length(enum pattern pattern, int threads)
{
    if (pattern == PATTERN_BURST)
        return 1 + random_below(BURST_MAX);
    return pattern == PATTERN_FREEZE && random_below(8 * threads) == 0 ? STEPS_MAX : 1;
}

static void run(const struct scenario *scenario, enum pattern pattern)
{
    bool in_order = pattern == PATTERN_LOCKSTEP || pattern == PATTERN_FREEZE;
    int threads = scenario->threads;
    int deaths = scenario->deaths;
    int timers = scenario->timers;
    /* In some runs the mishaps come early and together, in others late and far apart. */
    int turns_to_a_mishap = 16 << random_below(MISHAP_DOUBLINGS);
    int thread = -1;

    scenario_start(scenario);
    for (int steps = 0;;) {
        thread = runnable_from(in_order ? thread + 1 : random_below(threads), threads);
        for (int i = 0; thread < 0 && i < threads; i++) {
            while (machine_buffered(i))
                machine_flush(i);
        }
        if (thread < 0 && !scenario_unstall())
            break;
        for (int turn = turn_length(pattern, threads);
             turn > 0 && thread >= 0 && scenario_runnable(thread); turn--) {
            require(++steps < STEPS_MAX, "no end in sight");
            machine_step(thread);
            while (machine_buffered(thread) && random_below(3) == 0)
                machine_flush(thread);
        }

        int victim = random_below(threads);

        if (deaths > 0 && random_below(turns_to_a_mishap) == 0 && machine_running(victim)) {
            deaths--;
            scenario_kill(victim);
        }
        if (timers > 0 && random_below(turns_to_a_mishap) == 0) {
            timers--;
            scenario_tick(random_below(4) == 0);
        }
    }
    oracle_final();
}

static void print_seed(void)
{
    printf("--seed %llu --runs 1\n", (unsigned long long)seed);
    kernel_describe();
}

void sample(const struct scenario *scenario, enum pattern pattern, uint64_t first_seed,
            uint64_t runs)
{
    int highest = -1;

    verdict_on_failure(print_seed);
    for (seed = first_seed; seed < first_seed + runs; seed++) {
        state = seed * UINT64_C(0x9e3779b97f4a7c15);
        run(scenario, pattern);
        if (oracle_highest() > highest)
            highest = oracle_highest();
    }
    if (scenario->rules.system_calls != 0) {
        printf("%llu system calls and %llu steps each, ",
               (unsigned long long)waiting_cost().system_calls,
               (unsigned long long)waiting_cost().steps);
    }
    printf("highest name %d\n", highest);
}
