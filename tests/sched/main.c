/*
 * A hostile scheduler for the library's own source.
 *
 *   sched [OPTIONS] SCRIPT...                     every schedule, a thread for each script
 *   sched --pattern P --threads N ... SCRIPT...   seeded schedules
 *
 * Scripts are dealt out in turn; one that starts with N* stands for N of it.
 * script.h and spec.h explain them, and run.sh holds the scenarios that are tested.
 */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "explore.h"
#include "sample.h"
#include "verdict.h"

struct command {
    struct scenario scenario;
    uint32_t max;
    enum pattern pattern; /* PATTERNS: explore */
    uint64_t seed;
    uint64_t runs;
    const char *path;
};

static enum pattern parse_pattern(const char *name)
{
    static const char *const names[PATTERNS] = {"random", "lockstep", "burst", "freeze"};

    for (enum pattern pattern = 0; pattern < PATTERNS; pattern++) {
        if (strcmp(name, names[pattern]) == 0)
            return pattern;
    }
    verdict_fail("no pattern is called '%s'", name);
}

static enum wiring parse_wiring(const char *name)
{
    require(gn_wiring_parse(name) >= 0, "no wiring is called '%s'", name);
    return (enum wiring)gn_wiring_parse(name);
}

static void parse_settings(struct spec *settings, const char *text)
{
    char script[32];

    snprintf(script, sizeof(script), "%s:", text);
    spec_parse(settings, script, 0);
}

static void take_option(struct command *command, int key, const char *value)
{
    struct scenario *scenario = &command->scenario;
    struct rules *rules = &scenario->rules;
    uint64_t number = strtoull(value, NULL, 10);

    /* clang-format off */
    switch (key) {
    case 'a': command->path = value; break;
    case 'b': scenario->store_buffers = true; break;
    case 'c': command->max = (uint32_t)number; break;
    case 'C': rules->system_calls = number; break;
    case 'd': scenario->deaths = (int)number; break;
    case 'D': rules->dense = true; break;
    case 'e': parse_settings(&scenario->settings[0], value); break;
    case 'E': parse_settings(&scenario->settings[1], value); break;
    case 'f': rules->fair = true; break;
    case 'j': scenario->job_ms = (int)number; break;
    case 'K': rules->packed = true; break;
    case 'n': command->runs = number; break;
    case 'o': rules->one_shot = true; break;
    case 'p': rules->pinned = (uint32_t)number; break;
    case 'P': command->pattern = parse_pattern(value); break;
    case 'r': scenario->capacity = (uint32_t)number; break;
    case 'R': scenario->rounds = (int)number; break;
    case 's': command->seed = number; break;
    case 'S': rules->steps = number; break;
    case 't': scenario->threads = (int)number; break;
    case 'T': scenario->timers = (int)number; break;
    case 'w': rules->wiring = parse_wiring(value); break;
    case 'W': rules->within_ms = (int64_t)number; break;
    case 'x': scenario->switches = (int)number; break;
    default: verdict_fail("bad option");
    }
    /* clang-format on */
}

/* Returns how many records the threads need. */
static uint32_t cast(struct scenario *scenario, char **scripts, uint32_t max)
{
    uint32_t records = 0;
    int count = 0;

    for (; *scripts != NULL; scripts++) {
        const char *star = strchr(*scripts, '*');
        struct role role;

        role.calls = spec_parse(&role.spec, star != NULL ? star + 1 : *scripts, max);
        role.request = spec_request(&role.spec);
        for (long copies = star != NULL ? strtol(*scripts, NULL, 10) : 1; copies > 0; copies--) {
            require(count < THREADS_MAX, "too many threads");
            scenario->roles[count++] = role;
        }
    }
    require(count > 0, "no script");
    require(scenario->threads <= THREADS_MAX, "too many threads");
    if (scenario->threads == 0)
        scenario->threads = count;
    for (int i = 0; i < scenario->threads; i++) {
        scenario->roles[i] = scenario->roles[i % count];
        records += scenario->roles[i].spec.count;
    }
    return records;
}

int main(int argc, char **argv)
{
    static const struct option options[] = {
        {"wiring", 1, NULL, 'w'},
        {"max", 1, NULL, 'c'},
        {"records", 1, NULL, 'r'},
        {"pinned", 1, NULL, 'p'},
        {"threads", 1, NULL, 't'},
        {"rounds", 1, NULL, 'R'},
        {"job", 1, NULL, 'j'},
        {"deaths", 1, NULL, 'd'},
        {"timers", 1, NULL, 'T'},
        {"switches", 1, NULL, 'x'},
        {"buffers", 0, NULL, 'b'},
        {"pattern", 1, NULL, 'P'},
        {"seed", 1, NULL, 's'},
        {"runs", 1, NULL, 'n'},
        {"path", 1, NULL, 'a'},
        {"fair", 0, NULL, 'f'},
        {"one-shot", 0, NULL, 'o'},
        {"dense", 0, NULL, 'D'},
        {"packed", 0, NULL, 'K'},
        {"within", 1, NULL, 'W'},
        {"system-calls", 1, NULL, 'C'},
        {"steps", 1, NULL, 'S'},
        {"pool", 1, NULL, 'e'},
        {"reload", 1, NULL, 'E'},
        {0},
    };
    static struct command command;
    struct scenario *scenario = &command.scenario;

    command.pattern = PATTERNS;
    command.seed = command.runs = 1;
    scenario->job_ms = 5;
    scenario->switches = -1;
    for (int key; (key = getopt_long(argc, argv, "", options, NULL)) != -1;)
        take_option(&command, key, optarg != NULL ? optarg : "");

    uint32_t records = cast(scenario, argv + optind, command.max);

    require(command.pattern != PATTERNS || scenario->threads <= 8, "too many threads");
    require(!scenario->rules.fair || scenario->threads <= 64, "too many threads");
    scenario->rules.probes = scenario_uses(scenario, "ae" BOUNDED_CALLS);
    if (scenario->capacity == 0)
        scenario->capacity = records;
    /* An exploration tracks a window of fixed size. Elsewhere, let it grow. */
    scenario->window = command.pattern == PATTERNS ? scenario->capacity : 1;
    scenario->capacity += scenario->rules.pinned;
    if (!scenario_uses(scenario, "R"))
        scenario->settings[1] = scenario->settings[0];
    for (int i = 0; i < 2; i++) {
        if (scenario->capacity < scenario->settings[i].item_count)
            scenario->capacity = scenario->settings[i].item_count;
    }
    /* No set reaches past the capacity. */
    for (int i = 0; i < scenario->threads; i++) {
        if (scenario->capacity < spec_size(&scenario->roles[i].spec))
            scenario->capacity = spec_size(&scenario->roles[i].spec);
    }

    if (command.pattern == PATTERNS)
        explore(scenario, command.path);
    else
        sample(scenario, command.pattern, command.seed, command.runs);
    return 0;
}
