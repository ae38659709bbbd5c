#include "arguments.h"

#include <stdlib.h>
#include <string.h>

#include "util/duration.h"

enum { TIMEOUT_MS = 10000, UNSEEN_MS = 15 * 60 * 1000, DAY_MS = 86400 * 1000 };

static const char *const action_names[ACTIONS] = {
    [ACTION_JOIN] = "join",       [ACTION_RENEW] = "renew",   [ACTION_LEAVE] = "leave",
    [ACTION_LIST] = "list",       [ACTION_FORGET] = "forget", [ACTION_REAP] = "reap",
    [ACTION_SUSPEND] = "suspend",
};

static const char help[] =
    "Usage: getname-cluster [--system] [-c FILE] [-p POOL] ACTION\n"
    "\n"
    "Shares out the names of a pool among hosts, in blocks, through etcd.\n"
    "\n"
    "  join                claim a block for this host, or confirm the one that it has\n"
    "  renew               the same, unless the host has left; for timers\n"
    "  leave [--drain S]   give the block back, waiting S seconds for its users to go\n"
    "  list [--json]       show the blocks, their hosts, and when each was last seen\n"
    "  forget HOST         free the block of a host that is gone for good\n"
    "  reap --alive FILE [--unseen TIME] [--dry-run]\n"
    "                      free the block of each host that is not in FILE (one name\n"
    "                      a line; - is standard input) and was not seen for TIME (15m)\n"
    "  suspend             keep the block, but give no names until the next join\n"
    "\n"
    "      --system        the pools that all users share, as cluster pools are\n"
    "  -c, --config FILE   default: " SYSCONFDIR "/getname/getnamed.conf\n"
    "  -p, --pool POOL     default: every cluster pool\n"
    "  -w, --timeout S     how many seconds etcd may take to answer; default: 10\n"
    "  -h, --help          this text\n"
    "  -V, --version\n"
    "\n"
    "See getname-cluster(8) and getnamed.conf(5).\n";

static int64_t parse_time(const char *text, int64_t min_ms, int64_t max_ms)
{
    int64_t ms;

    if (!gn_duration_parse(text, &ms) || ms < min_ms || ms > max_ms)
        program_refuse("bad time or number of seconds", text);
    return ms;
}

static void take_word(struct arguments *arguments, const char *word)
{
    if (arguments->action == ACTION_FORGET && arguments->host == NULL) {
        arguments->host = word;
        return;
    }
    if (arguments->action != ACTIONS)
        program_refuse("unexpected argument", word);
    for (enum action action = 0; action < ACTIONS; action++) {
        if (strcmp(word, action_names[action]) == 0)
            arguments->action = action;
    }
    if (arguments->action == ACTIONS)
        program_refuse("unknown action", word);
}

static void take_option(struct arguments *arguments, int key)
{
    switch (key) {
    case 'a':
        if (arguments->alive_path != NULL)
            program_refuse("--alive takes one list of all the hosts, and not also", optarg);
        arguments->alive_path = optarg;
        break;
    case 'n':
        arguments->dry_run = true;
        break;
    case 'u':
        arguments->unseen_ms = parse_time(optarg, 0, INT64_MAX / 2);
        break;
    case 'd':
        arguments->drain_ms = parse_time(optarg, 0, DAY_MS);
        break;
    case 'j':
        arguments->json = true;
        break;
    case 'p':
        arguments->pool = optarg;
        break;
    case 'w':
        arguments->timeout_ms = parse_time(optarg, 100, DAY_MS);
        break;
    default:
        take_word(arguments, optarg);
    }
}

struct arguments arguments_parse(int argc, char **argv)
{
    static const struct option options[] = {
        PROGRAM_OPTIONS,
        {"pool", required_argument, NULL, 'p'},
        {"json", no_argument, NULL, 'j'},
        {"timeout", required_argument, NULL, 'w'},
        {"drain", required_argument, NULL, 'd'},
        /* Abbreviations of --drain, which --dry-run would make ambiguous. */
        {"d", required_argument, NULL, 'd'},
        {"dr", required_argument, NULL, 'd'},
        {"alive", required_argument, NULL, 'a'},
        {"unseen", required_argument, NULL, 'u'},
        {"dry-run", no_argument, NULL, 'n'},
        {0},
    };
    struct arguments arguments = {
        .program = {.help = help,
                    .short_options = "-:c:p:w:hV",
                    .long_options = options,
                    .unknown = "unknown option"},
        .action = ACTIONS,
        .timeout_ms = TIMEOUT_MS,
        .unseen_ms = -1,
    };

    for (int key; (key = program_next_option(&arguments.program, argc, argv)) != OPTION_END;)
        take_option(&arguments, key);
    if (arguments.action == ACTIONS)
        program_refuse("give an action, such as", "join");
    if (arguments.action == ACTION_FORGET && arguments.host == NULL)
        program_refuse("no host for", "forget");
    if (arguments.json && arguments.action != ACTION_LIST)
        program_refuse("--json does not go with", action_names[arguments.action]);
    if (arguments.drain_ms != 0 && arguments.action != ACTION_LEAVE)
        program_refuse("--drain does not go with", action_names[arguments.action]);
    if (arguments.action == ACTION_REAP && arguments.alive_path == NULL)
        program_refuse("no --alive FILE for", "reap");
    if (arguments.action != ACTION_REAP &&
        (arguments.alive_path != NULL || arguments.unseen_ms >= 0 || arguments.dry_run)) {
        program_refuse("--alive, --unseen and --dry-run do not go with",
                       action_names[arguments.action]);
    }
    if (arguments.action == ACTION_SUSPEND && !arguments.program.system)
        program_refuse("--system is needed for", "suspend");
    if (arguments.unseen_ms < 0)
        arguments.unseen_ms = UNSEEN_MS;
    return arguments;
}
