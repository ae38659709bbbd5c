#include "arguments.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "log.h"
#include "report.h"

enum { PATIENCE_MS = 10000, SECONDS_MAX = 86400 };

static const char *const action_names[ACTIONS] = {
    [ACTION_JOIN] = "join", [ACTION_RENEW] = "renew",   [ACTION_LEAVE] = "leave",
    [ACTION_LIST] = "list", [ACTION_FORGET] = "forget",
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
    "\n"
    "      --system        the pools that all users share, as cluster pools are\n"
    "  -c, --config FILE   default: " SYSCONFDIR "/getname/getnamed.conf\n"
    "  -p, --pool POOL     default: every cluster pool\n"
    "  -w, --timeout S     how many seconds etcd may take to answer; default: 10\n"
    "  -h, --help          this text\n"
    "  -V, --version\n"
    "\n"
    "See getname-cluster(8) and getnamed.conf(5).\n";

_Noreturn static void refuse(const char *mistake, const char *word)
{
    log_line(LOG_ERR, "%s '%s'; see getname-cluster --help", mistake, word);
    exit(EX_USAGE);
}

static int64_t parse_seconds(const char *text, double least)
{
    char *rest;
    double seconds = strtod(text, &rest);

    if (rest == text || (*rest != '\0' && strcmp(rest, "s") != 0) ||
        !(seconds >= least && seconds <= SECONDS_MAX))
        refuse("bad number of seconds", text);
    return (int64_t)(seconds * 1000);
}

static void take_word(struct arguments *arguments, const char *word)
{
    if (arguments->action == ACTION_FORGET && arguments->host == NULL) {
        arguments->host = word;
        return;
    }
    if (arguments->action != ACTIONS)
        refuse("unexpected argument", word);
    for (enum action action = 0; action < ACTIONS; action++) {
        if (strcmp(word, action_names[action]) == 0)
            arguments->action = action;
    }
    if (arguments->action == ACTIONS)
        refuse("unknown action", word);
}

static void take_option(struct arguments *arguments, int key, const char *word)
{
    switch (key) {
    case 1:
        take_word(arguments, optarg);
        break;
    case 'c':
        arguments->config_path = optarg;
        break;
    case 'd':
        arguments->drain_ms = parse_seconds(optarg, 0);
        break;
    case 'j':
        arguments->json = true;
        break;
    case 'p':
        arguments->pool = optarg;
        break;
    case 's':
        arguments->system = true;
        break;
    case 'w':
        arguments->patience_ms = parse_seconds(optarg, 0.1);
        break;
    case 'h':
    case 'V':
        fputs(key == 'h' ? help : "getname-cluster " PACKAGE_VERSION "\n", stdout);
        exit(flush_output());
    default:
        refuse(key == ':' ? "no value for" : "unknown option", word);
    }
}

struct arguments arguments_parse(int argc, char **argv)
{
    static const struct option options[] = {
        {"system", no_argument, NULL, 's'},
        {"config", required_argument, NULL, 'c'},
        {"pool", required_argument, NULL, 'p'},
        {"json", no_argument, NULL, 'j'},
        {"timeout", required_argument, NULL, 'w'},
        {"drain", required_argument, NULL, 'd'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {0},
    };
    struct arguments arguments = {.action = ACTIONS, .patience_ms = PATIENCE_MS};

    while (optind < argc) {
        const char *word = argv[optind];
        int key = getopt_long(argc, argv, "-:c:p:w:hV", options, NULL);

        if (key == -1)
            break;
        take_option(&arguments, key, word);
    }
    while (optind < argc)
        take_word(&arguments, argv[optind++]);
    if (arguments.action == ACTIONS)
        refuse("give an action, such as", "join");
    if (arguments.action == ACTION_FORGET && arguments.host == NULL)
        refuse("no host for", "forget");
    if (arguments.json && arguments.action != ACTION_LIST)
        refuse("--json does not go with", action_names[arguments.action]);
    if (arguments.drain_ms != 0 && arguments.action != ACTION_LEAVE)
        refuse("--drain does not go with", action_names[arguments.action]);
    return arguments;
}
