/*
 * A hostile scheduler for the library's own source.
 *
 *   sched [OPTIONS] SCRIPT...                     every schedule, a thread for each script
 *   sched --pattern P --threads N ... SCRIPT...   seeded schedules
 *
 * scenario.h explains scripts, and run.sh holds the scenarios that are tested.
 */
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "explore.h"
#include "sample.h"
#include "verdict.h"

struct command {
    struct scenario scenario;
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

static void take_option(struct command *command, int key, const char *value)
{
    struct scenario *scenario = &command->scenario;
    uint64_t number = strtoull(value, NULL, 10);

    switch (key) {
    case 'w':
        require(gn_wiring_parse(value) >= 0, "no wiring is called '%s'", value);
        scenario->rules.wiring = (enum wiring)gn_wiring_parse(value);
        break;
    case 'c':
        scenario->rules.cap = (uint32_t)number;
        break;
    case 'f':
        scenario->rules.fair = true;
        break;
    case 'D':
        scenario->rules.dense = true;
        break;
    case 'K':
        scenario->rules.packed = true;
        break;
    case 'R':
        scenario->repeats = (int)number - 1;
        break;
    case 'o':
        scenario->rules.one_shot = true;
        break;
    case 'p':
        scenario->rules.pinned = (uint32_t)number;
        break;
    case 't':
        scenario->threads = (int)number;
        break;
    case 'r':
        scenario->capacity = (uint32_t)number;
        break;
    case 'd':
        scenario->deaths = (int)number;
        break;
    case 'b':
        scenario->store_buffers = true;
        break;
    case 'P':
        command->pattern = parse_pattern(value);
        break;
    case 's':
        command->seed = number;
        break;
    case 'n':
        command->runs = number;
        break;
    case 'a':
        command->path = value;
        break;
    default:
        verdict_fail("bad option");
    }
}

int main(int argc, char **argv)
{
    static const struct option options[] = {
        {"wiring", 1, NULL, 'w'},
        {"cap", 1, NULL, 'c'},
        {"fair", 0, NULL, 'f'},
        {"pinned", 1, NULL, 'p'},
        {"threads", 1, NULL, 't'},
        {"records", 1, NULL, 'r'},
        {"deaths", 1, NULL, 'd'},
        {"buffers", 0, NULL, 'b'},
        {"pattern", 1, NULL, 'P'},
        {"seed", 1, NULL, 's'},
        {"runs", 1, NULL, 'n'},
        {"path", 1, NULL, 'a'},
        {"one-shot", 0, NULL, 'o'},
        {"dense", 0, NULL, 'D'},
        {"packed", 0, NULL, 'K'},
        {"rounds", 1, NULL, 'R'},
        {0},
    };
    static struct command command = {.pattern = PATTERNS, .seed = 1, .runs = 1};
    struct scenario *scenario = &command.scenario;

    for (int key; (key = getopt_long(argc, argv, "", options, NULL)) != -1;)
        take_option(&command, key, optarg != NULL ? optarg : "");
    scenario->scripts = argv + optind;
    scenario->script_count = argc - optind;
    if (scenario->threads == 0)
        scenario->threads = scenario->script_count;
    require(scenario->script_count > 0, "no script");
    require(scenario->threads <= (command.pattern == PATTERNS ? 8 : THREADS_MAX),
            "too many threads");
    scenario->rules.probes = scenario_uses(scenario, "aetqi");
    if (scenario->capacity == 0)
        scenario->capacity = (uint32_t)scenario->threads;
    /* An exploration tracks a window of fixed size. Elsewhere, let it grow. */
    scenario->window = command.pattern == PATTERNS ? scenario->capacity : 1;
    scenario->capacity += scenario->rules.pinned;

    if (command.pattern == PATTERNS)
        explore(scenario, command.path);
    else
        sample(scenario, command.pattern, command.seed, command.runs);
    return 0;
}
