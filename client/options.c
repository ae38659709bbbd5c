#include "options.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "getname.h"
#include "help.h"
#include "hint.h"
#include "report.h"
#include "show.h"

enum {
    OPTION_SYSTEM = UCHAR_MAX + 1,
    OPTION_BASE,
    OPTION_STRIDE,
    OPTION_VALUES,
    OPTION_PORT,
    OPTION_INHERIT,
    OPTION_PID,
    OPTION_LABEL,
    OPTION_WALK,
    OPTION_WIRING,
    OPTION_JSON,
    OPTION_PROMETHEUS,
    OPTION_FORCE,
    OPTION_ALL,
    OPTION_END,
};

#define ON(action) (1U << ACTION_##action)
#define ON_TAKING (ON(PRINT) | ON(RUN))
#define ON_ALL (~0U)

static const struct {
    struct option option;
    unsigned actions; /* with which it makes sense */
} known[] = {
    {{"pool", required_argument, NULL, 'p'}, ON_ALL},
    {{"system", no_argument, NULL, OPTION_SYSTEM}, ON_ALL},
    /* release takes what taking does, so that a script can keep its options in one variable. */
    {{"max", required_argument, NULL, 'm'}, ON_TAKING | ON(RELEASE)},
    {{"nonblock", no_argument, NULL, 'n'}, ON_TAKING | ON(RELEASE)},
    {{"timeout", required_argument, NULL, 'w'}, ON_TAKING | ON(RELEASE)},
    {{"conflict-exit-code", required_argument, NULL, 'E'}, ON_TAKING | ON(RELEASE)},
    {{"label", required_argument, NULL, OPTION_LABEL}, ON_TAKING | ON(RELEASE)},
    {{"base", required_argument, NULL, OPTION_BASE}, ON_TAKING | ON(RELEASE)},
    {{"stride", required_argument, NULL, OPTION_STRIDE}, ON_TAKING | ON(RELEASE)},
    {{"values", required_argument, NULL, OPTION_VALUES}, ON_TAKING | ON(RELEASE)},
    {{"count", required_argument, NULL, 'c'}, ON_TAKING | ON(RELEASE)},
    {{"key", required_argument, NULL, 'k'}, ON_TAKING | ON(RELEASE)},
    {{"port", no_argument, NULL, OPTION_PORT}, ON_TAKING | ON(RELEASE)},
    {{"inherit", no_argument, NULL, OPTION_INHERIT}, ON_TAKING | ON(RELEASE)},
    {{"env", required_argument, NULL, 'e'}, ON(RUN)},
    {{"replace", required_argument, NULL, 'I'}, ON(RUN)},
    {{"pid", required_argument, NULL, OPTION_PID}, ON(PRINT) | ON(RELEASE)},
    {{"no-fork", no_argument, NULL, 'F'}, ON(RUN)},
    {{"walk", no_argument, NULL, OPTION_WALK}, ON_TAKING | ON(RELEASE) | ON(PLAN) | ON(DRAW)},
    {{"wiring", required_argument, NULL, OPTION_WIRING}, ON_ALL},
    {{"json", no_argument, NULL, OPTION_JSON}, ON(LIST) | ON(STATUS) | ON(PLAN)},
    {{"prometheus", no_argument, NULL, OPTION_PROMETHEUS}, ON(STATUS)},
    {{"force", no_argument, NULL, OPTION_FORCE}, ON(RELEASE)},
    {{"all", no_argument, NULL, OPTION_ALL}, ON(LIST)},
    {{"help", no_argument, NULL, 'h'}, ON_ALL},
    {{"version", no_argument, NULL, 'V'}, ON_ALL},
};

/* Scripts may use any abbreviation that a release has accepted. These now fit two options. */
static const struct option abbreviations[] = {
    {"c", required_argument, NULL, 'E'},
    {"co", required_argument, NULL, 'E'},
    {"po", required_argument, NULL, 'p'},
};

enum {
    KNOWN = sizeof(known) / sizeof(known[0]),
    ABBREVIATIONS = sizeof(abbreviations) / sizeof(abbreviations[0]),
};

static const struct {
    const char *word;    /* NULL for the two that have no subcommand */
    const char *usage;   /* as messages show it */
    const char *example; /* NULL if it takes no operand */
} actions[ACTIONS] = {
    [ACTION_PRINT] = {NULL, "getname", NULL},
    [ACTION_RUN] = {NULL, "getname -- COMMAND", NULL},
    [ACTION_RELEASE] = {"release", "getname release", "getname release 3"},
    [ACTION_LIST] = {"list", "getname list", NULL},
    [ACTION_STATUS] = {"status", "getname status", NULL},
    [ACTION_REMOVE] = {"remove", "getname remove", NULL},
    [ACTION_PLAN] = {"plan", "getname plan", "getname plan 64"},
    [ACTION_DRAW] = {"draw", "getname draw", "getname draw 4"},
};

struct parser {
    struct options *options;
    char **argv;
    const char *pool;
    bool given[OPTION_END];
};

int64_t options_number(const char *what, const char *text, int64_t least, int64_t most)
{
    int64_t number;

    if (!mapping_parse_number(text, &number) || number < least || number > most) {
        fail(EX_USAGE, "%s must be a whole number from %" PRId64 " to %" PRId64 ", not '%s'", what,
             least, most, text);
    }
    return number;
}

static int parse_count(const char *text)
{
    int64_t count;

    if (strcmp(text, "all") == 0)
        return GETNAME_ALL;
    if (!mapping_parse_number(text, &count) || count < 1 || count > INT_MAX)
        fail(EX_USAGE, "--count must be a whole number from 1, or 'all', not '%s'", text);
    return (int)count;
}

static int64_t parse_timeout(const char *text)
{
    char *unit;
    double ms = strtod(text, &unit) * 1000;

    if (!(isdigit((unsigned char)text[0]) || text[0] == '.') || unit == text ||
        (unit[0] != '\0' && (strchr("smh", unit[0]) == NULL || unit[1] != '\0'))) {
        fail(EX_USAGE,
             "--timeout must be a number of seconds, such as 30 or 0.5, or a time such as 10m or "
             "2h, not '%s'",
             text);
    }
    if (unit[0] == 'm' || unit[0] == 'h')
        ms *= unit[0] == 'm' ? 60 : 3600;
    if (ms > 1e15)
        return -1;
    /* Rounded up, so that a tiny timeout does not turn into --nonblock. */
    return (int64_t)ms + ((double)(int64_t)ms < ms);
}

static void set_items(struct items *items, const char *list)
{
    gn_items_free(items);

    int error = gn_items_parse(items, list);

    if (error == -EINVAL) {
        fail(EX_USAGE, "--values has an empty item in '%s'; give a list such as 2,3",
             show_brief(list).text);
    }
    if (error < 0)
        must_have(NULL);
}

static void add_variable(struct options *options, const char *name)
{
    bool valid = name[0] != '\0' && !isdigit((unsigned char)name[0]);

    for (const char *c = name; *c != '\0'; c++)
        valid = valid && (isalnum((unsigned char)*c) || *c == '_');
    if (!valid)
        fail(EX_USAGE, "--env takes only the name of a variable, such as PORT, not '%s'", name);
    if (strcmp(name, "GETNAME_INDEX") == 0)
        fail(EX_USAGE, "GETNAME_INDEX always holds the bare name; give --env another variable");
    if (options->variable_count == VARIABLES_MAX)
        fail(EX_USAGE, "too many --env options; give at most %d", VARIABLES_MAX);
    options->variables[options->variable_count++] = name;
}

static enum wiring parse_wiring(const char *text)
{
    int wiring = gn_wiring_parse(text);

    if (wiring < 0)
        fail(EX_USAGE, "--wiring must be tight, paper or grid, not '%s'", text);
    return (enum wiring)wiring;
}

static void take_option(struct parser *parser, int key, const char *value)
{
    struct options *options = parser->options;

    parser->given[key] = true;
    switch (key) {
    case 'p':
        parser->pool = value;
        break;
    case 'm':
        options->max = (uint32_t)options_number("--max", value, 1, INT_MAX);
        break;
    case 'c':
        options->count = parse_count(value);
        break;
    case 'k':
        options->key = value;
        break;
    case 'I':
        if (value[0] == '\0')
            fail(EX_USAGE, "--replace needs some text to replace, such as {}");
        options->replace = value;
        break;
    case 'w':
        options->timeout_ms = parse_timeout(value);
        break;
    case 'E':
        options->conflict_status = (int)options_number("--conflict-exit-code", value, 0, 255);
        break;
    case 'e':
        add_variable(options, value);
        break;
    case OPTION_BASE:
        options->mapping.base = options_number("--base", value, 0, INT64_MAX);
        break;
    case OPTION_STRIDE:
        options->mapping.stride = options_number("--stride", value, 1, INT64_MAX);
        break;
    case OPTION_VALUES:
        set_items(&options->mapping.items, value);
        break;
    case OPTION_PID:
        options->pid = (int32_t)options_number("--pid", value, 1, INT32_MAX);
        break;
    case OPTION_LABEL:
        options->label = value;
        break;
    case OPTION_WIRING:
        options->wiring = parse_wiring(value);
        break;
    case 'h':
        help_print();
        exit(report_flush());
    case 'V':
        puts("getname " PACKAGE_VERSION);
        exit(report_flush());
    default: /* a flag, for which `given` says all */
        break;
    }
}

static _Noreturn void refuse_word(const struct parser *parser, int place)
{
    char **argv = parser->argv;
    const char *word = argv[place];
    const char *next = argv[place + 1];
    char guess[64] = "";
    /* As one would write it for flock(1). */
    bool pool = parser->pool == NULL && next != NULL && strcmp(next, "--") == 0;
    char *line = hint_mended_line(argv, place, pool ? "--pool" : "--");

    for (int action = 0; action < ACTIONS; action++) {
        if (actions[action].word != NULL && hint_resembles(word, actions[action].word))
            snprintf(guess, sizeof(guess), " (did you mean '%s'?)", actions[action].word);
    }
    report("'%s' is no subcommand%s; to %s before it: %s", word, guess,
           pool ? "name a pool, put --pool" : "run a command, put --", line);
    free(line);
    exit(EX_USAGE);
}

static void take_word(const struct parser *parser, int place)
{
    struct options *options = parser->options;
    const char *word = parser->argv[place];

    if (options->action == ACTION_PRINT) {
        for (int action = 0; action < ACTIONS; action++) {
            if (actions[action].word != NULL && strcmp(word, actions[action].word) == 0) {
                options->action = (enum action)action;
                return;
            }
        }
        refuse_word(parser, place);
    }
    if (actions[options->action].example == NULL || options->operand != NULL) {
        fail(EX_USAGE, "unexpected '%s' after '%s'; to name a pool, use --pool", word,
             actions[options->action].usage);
    }
    options->operand = word;
}

/* Returns whether the options ended at a "--". */
static bool read_arguments(struct parser *parser, int argc, char **argv)
{
    struct option table[KNOWN + ABBREVIATIONS + 1] = {0};

    for (size_t i = 0; i < KNOWN; i++)
        table[i] = known[i].option;
    memcpy(table + KNOWN, abbreviations, sizeof(abbreviations));
    for (;;) {
        const char *word = argv[optind];
        /* "-" returns operands in their order, and ":" leaves the messages to us. */
        int key = getopt_long(argc, argv, "-:p:m:c:k:nw:E:e:I:FhV", table, NULL);

        if (key == -1)
            return word != NULL;
        if (key == '?')
            fail(EX_USAGE, "unknown or misused option '%s'; see getname --help", word);
        if (key == ':' || (key != 1 && optarg == argv[optind - 1] && strcmp(optarg, "--") == 0))
            fail(EX_USAGE, "option '%s' needs a value; see getname --help", word);
        if (key == 1)
            take_word(parser, optind - 1);
        else
            take_option(parser, key, optarg);
    }
}

static void check_fit(const struct parser *parser)
{
    const struct options *options = parser->options;
    const bool *given = parser->given;

    for (size_t i = 0; i < KNOWN; i++) {
        if (!given[known[i].option.val] || (known[i].actions & 1U << options->action) != 0)
            continue;
        if (options->action == ACTION_PRINT && known[i].actions == ON(RUN))
            fail(EX_USAGE, "--%s needs a command; add -- COMMAND", known[i].option.name);
        fail(EX_USAGE, "--%s does not go with '%s'; leave it out", known[i].option.name,
             actions[options->action].usage);
    }
    if (given[OPTION_VALUES] && (given[OPTION_BASE] || given[OPTION_STRIDE]))
        fail(EX_USAGE, "--values does not go with --base or --stride; choose one way");
    if (given[OPTION_JSON] && given[OPTION_PROMETHEUS])
        fail(EX_USAGE, "--json does not go with --prometheus; choose one");
    if (given[OPTION_ALL] && given['p'])
        fail(EX_USAGE, "--all does not go with --pool; choose one");
    if (options->operand == NULL &&
        (options->action == ACTION_RELEASE || options->action == ACTION_PLAN)) {
        fail(EX_USAGE, "'%s' needs an argument, as in: %s", actions[options->action].usage,
             actions[options->action].example);
    }
}

static void choose_pool(const struct parser *parser)
{
    const char *pool = parser->pool != NULL ? parser->pool : getenv("GETNAME_POOL");
    struct scope scope;

    if (parser->pool == NULL && pool != NULL && pool[0] == '\0')
        pool = NULL;
    if (gn_scope_choose(&scope, parser->given[OPTION_SYSTEM]) < 0)
        fail(EX_USAGE, "bad scope '%s' in GETNAME_SCOPE; use " WORD_RULE, getenv("GETNAME_SCOPE"));
    if (gn_address_make(&parser->options->address, &scope, pool) < 0) {
        fail(EX_USAGE, "bad pool name '%s'%s; use " WORD_RULE, pool,
             parser->pool == NULL ? " in GETNAME_POOL" : "");
    }
}

static void settle(const struct parser *parser)
{
    struct options *options = parser->options;
    const bool *given = parser->given;

    options->pool_given = given['p'];
    options->no_fork = given['F'];
    options->walk = given[OPTION_WALK];
    options->wiring_given = given[OPTION_WIRING];
    options->force = given[OPTION_FORCE];
    options->port = given[OPTION_PORT];
    options->inherit = given[OPTION_INHERIT];
    options->all = given[OPTION_ALL];
    if (given[OPTION_JSON] || given[OPTION_PROMETHEUS])
        options->output = given[OPTION_JSON] ? OUTPUT_JSON : OUTPUT_PROMETHEUS;
    if (given['n'])
        options->timeout_ms = 0;
}

void options_parse(struct options *options, int argc, char **argv)
{
    struct parser parser = {.options = options, .argv = argv};

    *options = (struct options){
        .mapping = {.stride = 1}, .count = 1, .timeout_ms = -1, .conflict_status = EX_TEMPFAIL};

    bool dashes = argc > 0 && read_arguments(&parser, argc, argv);

    if (dashes && options->action == ACTION_PRINT) {
        if (optind == argc)
            fail(EX_USAGE, "no command after --; give one, or leave out -- to print a name");
        options->action = ACTION_RUN;
        options->command = argv + optind;
    } else {
        while (optind < argc)
            take_word(&parser, optind++);
    }
    check_fit(&parser);
    choose_pool(&parser);
    settle(&parser);
}
