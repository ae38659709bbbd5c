#include "options/options.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sysexits.h>

#include "getname.h"
#include "options/help.h"
#include "options/hint.h"
#include "options/known.h"
#include "options/stray.h"
#include "output/report.h"
#include "output/show.h"
#include "pool/directory.h"
#include "util/duration.h"

static const struct {
    const char *word;    /* NULL for the two that have no subcommand */
    const char *usage;   /* as messages show it */
    const char *example; /* NULL if it takes no operand */
} actions[ACTIONS] = {
    [ACTION_PRINT] = {NULL, "getname", NULL},
    [ACTION_RUN] = {NULL, "getname -- COMMAND", NULL},
    [ACTION_RELEASE] = {"release", "getname release", "getname release 3"},
    [ACTION_CANCEL] = {"cancel", "getname cancel", NULL},
    [ACTION_LIST] = {"list", "getname list", NULL},
    [ACTION_STATUS] = {"status", "getname status", NULL},
    [ACTION_REMOVE] = {"remove", "getname remove", NULL},
    [ACTION_PLAN] = {"plan", "getname plan", "getname plan 64"},
    [ACTION_DRAW] = {"draw", "getname draw", "getname draw 4"},
    [ACTION_ASSIST] = {"assist-python", "getname assist-python", NULL},
};

struct parser {
    struct options *options;
    char **argv;
    const char *pool;
    const char *values;                      /* the text of the last --values */
    int values_result;                       /* from gn_items_parse_typed() */
    char values_message[ITEMS_MESSAGE_SIZE]; /* likewise */
    int previous_key; /* of the option before the word that is being read, or 0 */
    bool given[OPTION_END];
};

int64_t options_number(const char *what, const char *text, int64_t least, int64_t most)
{
    int64_t number;

    if (!request_parse_number(text, &number) || number < least || number > most) {
        fail(EX_USAGE, "%s must be a whole number from %" PRId64 " to %" PRId64 ", not '%s'", what,
             least, most, text);
    }
    return number;
}

void options_free(struct options *options)
{
    gn_items_free(&options->gpu.values);
    gn_items_free(&options->request.items);
    free(options->request.parts);
    variables_free(&options->variables);
}

int64_t options_deadline(const struct options *options, int64_t start)
{
    return options->timeout_ms > 0 ? start + options->timeout_ms : INT64_MAX;
}

void options_set_pool(struct options *options, const char *pool, bool system)
{
    struct scope scope;

    gn_scope_choose(&scope, system);
    gn_address_make(&options->address, &scope, pool);
}

bool options_may_inherit(const struct options *options, const struct getname_entry *holder)
{
    /* PID 1 is everybody's ancestor, so it passes down only the names that it has asked for. */
    if (getname_entry_pid(holder) == 1 && options->pid != 1 &&
        getname_entry_role(holder) == GETNAME_AS_OTHER)
        return false;
    return options->request.key == NULL || getname_entry_has_key(holder, options->request.key) != 0;
}

static int parse_count(const char *text)
{
    int64_t count;

    if (strcmp(text, "all") == 0)
        return GETNAME_ALL;
    if (!request_parse_number(text, &count) || count < 1 || count > INT_MAX)
        fail(EX_USAGE, "--count must be a whole number from 1, or 'all', not '%s'", text);
    return (int)count;
}

static int64_t parse_timeout(const char *text)
{
    int64_t ms;

    if (!gn_duration_parse(text, &ms))
        fail(EX_USAGE, "--timeout must be " DURATION_RULE ", not '%s'", text);
    return ms == INT64_MAX ? -1 : ms;
}

static void set_items(struct parser *parser, const char *list)
{
    struct items *items = &parser->options->request.items;

    /* As with other options the last one counts, but a person may expect lists to add up. */
    if (parser->values != NULL && strcmp(parser->values, list) != 0) {
        stray_refuse_if_expanded(parser->argv, optind - 1);
        report("warning: --values '%s' replaces --values '%s'; for both, join them with a comma",
               show_brief(list).text, show_brief(parser->values).text);
    }
    parser->values = list;
    gn_items_free(items);

    /* A refusal waits for the remaining words: `--values 0, 1` has a better explanation. */
    parser->values_result = gn_items_parse_typed(items, list, parser->values_message);
    if (parser->values_result == -ENOMEM)
        must_have(NULL);
}

static void set_check(struct options *options, const char *command)
{
    if (command[strspn(command, " \t\n")] == '\0')
        fail(EX_USAGE, "--check needs a command, such as 'test ! -e /tmp/.X$GETNAME-lock'");
    if (options->check != NULL && strcmp(options->check, command) != 0)
        fail(EX_USAGE, "give --check only once; join the commands with &&");
    options->check = command;
}

/* Returns MiB, rounded up. A number without a unit is refused, since 20 may mean GiB or MiB. */
static int64_t parse_size(const char *option, const char *text)
{
    static const char units[] = "MGT";
    char *end;
    double mib = strtod(text, &end);
    const char *unit = *end != '\0' ? strchr(units, toupper((unsigned char)*end)) : NULL;
    bool decimal = end != text && end == text + strspn(text, "0123456789.");
    bool has_unit = unit != NULL && (end[1] == '\0' || strcasecmp(end + 1, "B") == 0 ||
                                     strcasecmp(end + 1, "iB") == 0);

    for (const char *smaller = units; has_unit && smaller < unit; smaller++)
        mib *= 1024;
    if (!decimal || mib > INT32_MAX || !(has_unit || strcmp(text, "0") == 0))
        fail(EX_USAGE, "%s must be a size such as 20G or 512M, not '%s'", option, text);
    return (int64_t)mib + ((double)(int64_t)mib < mib);
}

/* Returns millionths, without any finer digits, or 0 unless the text is like 40% or 12.5%. */
static int64_t parse_percentage(const char *text)
{
    size_t whole = strspn(text, "0123456789");
    const char *rest = text + whole + (text[whole] == '.');
    int64_t unit = GETNAME_WHOLE / 100;
    int64_t part = whole <= strlen("100") ? strtol(text, NULL, 10) * unit : 0;

    for (; isdigit((unsigned char)*rest); rest++)
        part += (*rest - '0') * (unit /= 10);
    return strcmp(rest, "%") == 0 && whole <= strlen("100") ? part : 0;
}

static void set_share(struct request *request, const char *text)
{
    int64_t part = parse_percentage(text);
    int64_t number = 0;

    if (part != 0 ? part > GETNAME_WHOLE
                  : !request_parse_number(text, &number) || number < 1 || number > UINT16_MAX) {
        fail(EX_USAGE,
             "--share must be a number of jobs from 1 to %d, or a part of an item from 0.0001%% to "
             "100%%, not '%s'",
             UINT16_MAX, text);
    }
    request->part = (int)part;
    request->share = (int)number;
}

static enum wiring parse_wiring(const char *text)
{
    int wiring = gn_wiring_parse(text);

    if (wiring < 0)
        fail(EX_USAGE, "--wiring must be tight, paper or grid, not '%s'", text);
    return (enum wiring)wiring;
}

static enum orphans parse_orphans(const char *text)
{
    if (strcmp(text, "wait") == 0)
        return ORPHANS_WAIT;
    if (strcmp(text, "kill") == 0)
        return ORPHANS_KILL;
    if (strcmp(text, "leave") != 0)
        fail(EX_USAGE, "--orphans must be leave, wait or kill, not '%s'", text);
    return ORPHANS_LEAVE;
}

static int parse_priority(const char *text)
{
    for (int priority = GETNAME_PRIORITY_LOW; priority <= GETNAME_PRIORITY_HIGH; priority++) {
        if (strcmp(text, show_priority(priority)) == 0)
            return priority;
    }
    fail(EX_USAGE, "--priority must be low, normal or high, not '%s'", text);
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
        options->request.max = (uint32_t)options_number("--max", value, 1, INT_MAX);
        break;
    case 'c':
        options->request.count = parse_count(value);
        break;
    case 'k':
        options->request.key = value;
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
        variables_parse(&options->variables, value);
        break;
    case OPTION_BASE:
        options->request.base = options_number("--base", value, 0, INT64_MAX);
        break;
    case OPTION_STRIDE:
        options->request.stride = options_number("--stride", value, 1, INT64_MAX);
        break;
    case OPTION_VALUES:
        set_items(parser, value);
        break;
    case OPTION_SHARE:
        set_share(&options->request, value);
        break;
    case OPTION_CHECK:
        set_check(options, value);
        break;
    case OPTION_MIN_FREE:
        options->gpu.min_free = parse_size("--min-free", value);
        break;
    case OPTION_MEMORY:
        options->gpu.memory = parse_size("--memory", value);
        if (options->gpu.memory == 0)
            fail(EX_USAGE, "--memory must be more than 0, such as 20G or 512M");
        break;
    case OPTION_PID:
        options->pid = (int32_t)options_number("--pid", value, 1, INT32_MAX);
        break;
    case OPTION_LABEL:
        options->label = value;
        break;
    case OPTION_KEEP_FOR:
        if (value[0] == '\0')
            fail(EX_USAGE, "--keep-for needs a path, such as .; is a variable empty?");
        options->keep_for = value;
        break;
    case OPTION_USER:
        options->user = value;
        break;
    case OPTION_PRIORITY:
        options->request.priority = parse_priority(value);
        break;
    case OPTION_ORPHANS:
        options->orphans = parse_orphans(value);
        break;
    case OPTION_WIRING:
        options->wiring = parse_wiring(value);
        break;
    case 'h':
        exit(help_print());
    case 'V':
        exit(help_print_version());
    default: /* an option with no value; copy_flags() reads those from `given` */
        break;
    }
}

static _Noreturn void refuse_word(const struct parser *parser, int place)
{
    struct stray stray = {.argv = parser->argv,
                          .place = place,
                          .previous_key = parser->previous_key,
                          .pool_given = parser->pool != NULL};

    for (int action = 0; action < ACTIONS; action++) {
        if (actions[action].word != NULL &&
            hint_resembles(parser->argv[place], actions[action].word))
            stray.subcommand = actions[action].word;
    }
    stray_refuse(&stray);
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
        if (strcmp(word, "help") == 0)
            exit(help_print());
        if (strcmp(word, "version") == 0)
            exit(help_print_version());
        refuse_word(parser, place);
    }
    if (options->action == ACTION_CANCEL) {
        fail(EX_USAGE,
             "unexpected '%s' after 'getname cancel'; choose the waits with --label and a "
             "pattern in quotes, or the pool with --pool",
             word);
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
    for (;;) {
        const char *word = argv[optind];
        int key = known_next(argc, argv);

        if (key == KNOWN_END)
            return word != NULL;
        if (key == KNOWN_OPERAND)
            take_word(parser, optind - 1);
        else
            take_option(parser, key, optarg);
        parser->previous_key = key;
    }
}

static void check_gpu_combination(const bool *given)
{
    static const int unfit[] = {OPTION_BASE, OPTION_STRIDE, OPTION_PORT, OPTION_ALL,
                                OPTION_PROMETHEUS};

    if (given[OPTION_MIN_FREE] && !given[OPTION_GPU])
        fail(EX_USAGE, "--min-free needs --gpu");
    if (given[OPTION_MEMORY] && !given[OPTION_GPU])
        fail(EX_USAGE,
             "--memory needs --gpu; for a part of another item, give --share, as in --share 40%%");
    if (given[OPTION_MEMORY] && given[OPTION_SHARE])
        fail(EX_USAGE, "--memory does not go with --share, since both say how much of a GPU to "
                       "take; choose one");
    for (size_t i = 0; given[OPTION_GPU] && i < sizeof(unfit) / sizeof(unfit[0]); i++) {
        if (given[unfit[i]])
            fail(EX_USAGE, "--gpu does not go with --%s; choose one", known_find(unfit[i])->name);
    }
}

static void check_keep_combination(const struct parser *parser)
{
    static const int unfit[] = {
        OPTION_GPU, OPTION_SHARE, OPTION_INHERIT, OPTION_PID, OPTION_ORPHANS, OPTION_FORCE, 'k'};
    const struct options *options = parser->options;

    for (size_t i = 0; options->keep_for != NULL && i < sizeof(unfit) / sizeof(unfit[0]); i++) {
        if (parser->given[unfit[i]]) {
            fail(EX_USAGE,
                 "--keep-for does not go with --%s, since the values belong to the path alone; "
                 "choose one",
                 known_find(unfit[i])->name);
        }
    }
    if (options->keep_for != NULL && options->operand != NULL) {
        fail(EX_USAGE,
             "with --keep-for, 'getname release' frees all the values of the path; leave out '%s'",
             options->operand);
    }
}

/* A list of --env says how many values to take. */
static void count_variables(const struct parser *parser)
{
    struct options *options = parser->options;
    int length = options->variables.list_length;

    if (length != 0 && parser->given['c'] && options->request.count != length)
        fail(EX_USAGE, "--env names %d variables, and so takes %d values; leave out --count",
             length, length);
    if (length != 0)
        options->request.count = length;
}

static void check_combination(const struct parser *parser)
{
    const struct options *options = parser->options;
    const bool *given = parser->given;

    for (const struct known_option *option = known_options; option->name != NULL; option++) {
        if (!given[option->key] || (option->actions & 1U << options->action) != 0)
            continue;
        if (options->action == ACTION_PRINT && option->actions == ON(RUN))
            fail(EX_USAGE, "--%s needs a command; add -- COMMAND", option->name);
        fail(EX_USAGE, "--%s does not go with '%s'%s; leave it out", option->name,
             actions[options->action].usage,
             options->action == ACTION_PRINT ? " when it prints a value" : "");
    }
    check_gpu_combination(given);
    check_keep_combination(parser);
    if (parser->values_result < 0)
        fail(EX_USAGE, "--values %s", parser->values_message);
    if (given[OPTION_VALUES] && (given[OPTION_BASE] || given[OPTION_STRIDE]))
        fail(EX_USAGE, "--values does not go with --base or --stride; choose one way");
    if (given['F'] && options->orphans != ORPHANS_LEAVE)
        fail(EX_USAGE, "--orphans needs getname to outlive the command; leave out --no-fork");
    if (given[OPTION_JSON] && given[OPTION_PROMETHEUS])
        fail(EX_USAGE, "--json does not go with --prometheus; choose one");
    if (given[OPTION_ALL] && (given['p'] || given[OPTION_PORT]))
        fail(EX_USAGE, "--all does not go with --%s; choose one", given['p'] ? "pool" : "port");
    if (options->operand == NULL && options->keep_for == NULL &&
        (options->action == ACTION_RELEASE || options->action == ACTION_PLAN)) {
        fail(EX_USAGE, "'%s' needs an argument, as in: %s", actions[options->action].usage,
             actions[options->action].example);
    }
}

static void choose_pool(const struct parser *parser)
{
    const char *pool = parser->pool != NULL ? parser->pool : getenv("GETNAME_POOL");
    const char *fault = gn_directory_fault();
    struct scope scope;

    if (fault != NULL)
        fail(EX_USAGE, "%s: '%s'", fault, gn_directory_path());
    if (parser->pool == NULL && pool != NULL && pool[0] == '\0')
        pool = NULL;
    if (gn_scope_choose(&scope, parser->given[OPTION_SYSTEM]) < 0)
        fail(EX_USAGE, "bad scope '%s' in GETNAME_SCOPE; use " WORD_RULE, getenv("GETNAME_SCOPE"));
    if (gn_address_make(&parser->options->address, &scope, pool) < 0) {
        fail(EX_USAGE, "bad pool name '%s'%s; use " WORD_RULE, pool,
             parser->pool == NULL ? " in GETNAME_POOL" : "");
    }
}

static void copy_flags(const struct parser *parser)
{
    struct options *options = parser->options;
    const bool *given = parser->given;

    options->pool_given = given['p'];
    options->verbose = given['v'];
    options->no_fork = given['F'];
    options->walk = given[OPTION_WALK];
    options->wiring_given = given[OPTION_WIRING];
    options->force = given[OPTION_FORCE];
    options->request.port = given[OPTION_PORT];
    options->inherit = given[OPTION_INHERIT];
    options->all = given[OPTION_ALL];
    options->gpu.given = given[OPTION_GPU];
    if (given[OPTION_JSON] || given[OPTION_PROMETHEUS])
        options->output = given[OPTION_JSON] ? OUTPUT_JSON : OUTPUT_PROMETHEUS;
    if (given['n'])
        options->timeout_ms = 0;
}

void options_parse(struct options *options, int argc, char **argv)
{
    struct parser parser = {.options = options, .argv = argv};

    *options = (struct options){.request = {.count = 1, .stride = 1},
                                .gpu = {.min_free = -1},
                                .timeout_ms = -1,
                                .conflict_status = EX_TEMPFAIL};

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
    check_combination(&parser);
    count_variables(&parser);
    choose_pool(&parser);
    copy_flags(&parser);
    if (parser.values_result == ITEMS_DOUBTFUL && options->action != ACTION_RELEASE)
        hint_at_doubtful_list(&options->address, &options->request.items, parser.values_message);
}
