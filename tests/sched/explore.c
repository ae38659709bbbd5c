/*
 * A path has a letter for each move: a, b, c step a thread, A, B, C kill one,
 * 0, 1, 2 flush a store, and a dot lets time pass when nobody can run. At any
 * moment, + lets it pass up to the next timer, and _ for two seconds.
 */
#include "explore.h"

#include <stdio.h>
#include <stdlib.h>

#include "kernel.h"
#include "verdict.h"

enum {
    DEPTH_MAX = 20000,
    /* Bounded callers can collide for ever, so their schedules are cut after this many retries. */
    BACKOFFS_MAX = 1,
};

static const struct scenario *scenario;
static char moves[DEPTH_MAX + 1];
static size_t depth;
static uint64_t ends;

static struct {
    uint64_t *slots;
    size_t size;
    size_t count;
} seen;

static bool insert(uint64_t fingerprint)
{
    size_t i = (size_t)(fingerprint >> 1) & (seen.size - 1);

    while (seen.slots[i] != 0 && seen.slots[i] != fingerprint)
        i = (i + 1) & (seen.size - 1);

    bool fresh = seen.slots[i] == 0;

    seen.slots[i] = fingerprint;
    return fresh;
}

static bool first_visit(uint64_t fingerprint)
{
    if (seen.count >= seen.size / 2) {
        uint64_t *old = seen.slots;
        size_t old_size = seen.size;

        seen.size = old_size != 0 ? 2 * old_size : 1024;
        seen.slots = calloc(seen.size, sizeof(*seen.slots));
        require(seen.slots != NULL, "out of memory");
        for (size_t i = 0; i < old_size; i++) {
            if (old[i] != 0)
                insert(old[i]);
        }
        free(old);
    }

    bool fresh = insert(fingerprint | 1);

    seen.count += fresh;
    return fresh;
}

/* False if the schedule is cut here. */
static bool make_move(char move)
{
    require(depth < DEPTH_MAX, "no end in sight");
    moves[depth++] = move;
    if (move == '.') {
        if (scenario_unstall())
            return true;
        ends++;
        oracle_final();
        return false;
    }
    if (move == '+' || move == '_') {
        scenario_tick(move == '_');
        return true;
    }
    if (move >= 'a') {
        machine_step(move - 'a');
        return kernel_backoffs(move - 'a') <= BACKOFFS_MAX;
    }
    if (move >= 'A')
        scenario_kill(move - 'A');
    else
        machine_flush(move - '0');
    return true;
}

/* What a schedule may yet do. */
struct budget {
    int deaths;
    int timers;
    int switches; /* negative for any number */
    int current;  /* the thread that it costs a switch to turn from, or -1 */
};

static void list_moves(char *choices, struct budget left)
{
    char *next = choices;

    for (int thread = 0; thread < scenario->threads; thread++) {
        if (scenario_runnable(thread) &&
            (left.switches != 0 || left.current < 0 || left.current == thread))
            *next++ = (char)('a' + thread);
        if (machine_buffered(thread))
            *next++ = (char)('0' + thread);
    }
    if (next == choices)
        *next++ = '.';
    else if (left.timers > 0 && kernel_next_timer() != 0)
        *next++ = '+';
    if (left.timers > 0)
        *next++ = '_';
    for (int thread = 0; left.deaths > 0 && thread < scenario->threads; thread++) {
        if (machine_running(thread))
            *next++ = (char)('A' + thread);
    }
    *next = '\0';
}

/* After the move has been made. */
static struct budget spend(struct budget left, char move)
{
    left.deaths -= move >= 'A' && move <= 'Z';
    left.timers -= move == '+' || move == '_';
    if (move >= 'a' && left.switches >= 0) {
        left.switches -= left.current >= 0 && left.current != move - 'a';
        left.current = move - 'a';
    }
    /* One that is interruptible can always run, but must not be made to. */
    if (left.current >= 0 && (!scenario_runnable(left.current) || kernel_waiting(left.current)))
        left.current = -1;
    return left;
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as one schedule is long
static void search(struct budget left)
{
    /* The oracle's books have the deaths. */
    uint64_t rest =
        ((uint64_t)left.timers * 64 + (uint64_t)left.switches) * 16 + (uint64_t)left.current;
    char choices[32];

    if (!first_visit(machine_fingerprint() + rest * UINT64_C(0x9e3779b97f4a7c15)))
        return;
    list_moves(choices, left);

    void *saved = choices[1] != '\0' ? machine_save() : NULL;

    for (const char *move = choices; *move != '\0'; move++) {
        if (move != choices)
            machine_restore(saved);
        if (make_move(*move))
            search(spend(left, *move));
        depth--;
    }
    free(saved);
}

static void print_path(void)
{
    printf("--path %.*s\n", (int)depth, moves);
    kernel_describe();
}

void explore(const struct scenario *new_scenario, const char *path)
{
    scenario = new_scenario;
    verdict_on_failure(print_path);
    scenario_start(scenario);
    scenario_track();
    if (path == NULL) {
        search((struct budget){scenario->deaths, scenario->timers, scenario->switches, -1});
        require(ends != 0, "no schedule came to an end");
        printf("%zu states\n", seen.count);
    }
    for (; path != NULL && *path != '\0'; path++)
        make_move(*path);
}
