#include "options/known.h"

#include <ctype.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "options/hint.h"
#include "output/report.h"

/* release accepts the options for taking, so that a script can keep them all in one variable. */
#define ON_REQUEST (ON(PRINT) | ON(RUN) | ON(RELEASE) | ON(ASSIST))
#define ON_POOL (ON_REQUEST | ON(CANCEL) | ON(LIST) | ON(STATUS) | ON(REMOVE))
#define ON_ALL (~0U)

const struct known_option known_options[] = {
    {"pool", required_argument, 'p', RELEASE_1_0, ON_ALL},
    {"system", no_argument, OPTION_SYSTEM, RELEASE_1_0, ON_ALL},
    {"max", required_argument, 'm', RELEASE_1_0, ON_REQUEST},
    {"nonblock", no_argument, 'n', RELEASE_1_0, ON_REQUEST},
    {"timeout", required_argument, 'w', RELEASE_1_0, ON_REQUEST},
    {"conflict-exit-code", required_argument, 'E', RELEASE_1_0, ON_REQUEST},
    {"label", required_argument, OPTION_LABEL, RELEASE_1_0, ON_REQUEST | ON(CANCEL)},
    {"base", required_argument, OPTION_BASE, RELEASE_1_0, ON_REQUEST},
    {"stride", required_argument, OPTION_STRIDE, RELEASE_1_0, ON_REQUEST},
    {"values", required_argument, OPTION_VALUES, RELEASE_1_0, ON_REQUEST},
    {"env", required_argument, 'e', RELEASE_1_0, ON_REQUEST},
    {"pid", required_argument, OPTION_PID, RELEASE_1_0, ON(PRINT) | ON(RELEASE)},
    {"no-fork", no_argument, 'F', RELEASE_1_0, ON(RUN)},
    {"walk", no_argument, OPTION_WALK, RELEASE_1_0, ON_REQUEST | ON(PLAN) | ON(DRAW)},
    {"wiring", required_argument, OPTION_WIRING, RELEASE_1_0, ON_ALL},
    {"json", no_argument, OPTION_JSON, RELEASE_1_0, ON(LIST) | ON(STATUS) | ON(PLAN)},
    {"prometheus", no_argument, OPTION_PROMETHEUS, RELEASE_1_0, ON(STATUS)},
    {"force", no_argument, OPTION_FORCE, RELEASE_1_0, ON(RELEASE)},
    {"help", no_argument, 'h', RELEASE_1_0, ON_ALL},
    {"version", no_argument, 'V', RELEASE_1_0, ON_ALL},

    {"count", required_argument, 'c', RELEASE_1_1, ON_REQUEST},
    {"key", required_argument, 'k', RELEASE_1_1, ON_REQUEST},
    {"port", no_argument, OPTION_PORT, RELEASE_1_1, ON_POOL},
    {"inherit", no_argument, OPTION_INHERIT, RELEASE_1_1, ON_REQUEST},
    {"replace", required_argument, 'I', RELEASE_1_1, ON(RUN)},
    {"all", no_argument, OPTION_ALL, RELEASE_1_1, ON(LIST) | ON(REMOVE)},

    {"verbose", no_argument, 'v', RELEASE_1_2, ON_ALL},
    {"orphans", required_argument, OPTION_ORPHANS, RELEASE_1_2, ON(RUN)},
    {"share", required_argument, OPTION_SHARE, RELEASE_1_2, ON_REQUEST},
    {"check", required_argument, OPTION_CHECK, RELEASE_1_2, ON_REQUEST},
    {"gpu", no_argument, OPTION_GPU, RELEASE_1_2, ON_POOL},
    {"min-free", required_argument, OPTION_MIN_FREE, RELEASE_1_2, ON_REQUEST},

    {"priority", required_argument, OPTION_PRIORITY, RELEASE_1_3, ON_REQUEST},
    {"user", required_argument, OPTION_USER, RELEASE_1_3, ON(CANCEL)},
    {"memory", required_argument, OPTION_MEMORY, RELEASE_1_3, ON_REQUEST},
    {"keep-for", required_argument, OPTION_KEEP_FOR, RELEASE_1_3, ON_REQUEST},
    {0},
};

enum { KNOWN_SIZE = sizeof(known_options) / sizeof(known_options[0]) };

const struct known_option *known_find(int key)
{
    for (const struct known_option *option = known_options; option->name != NULL; option++) {
        if (option->key == key)
            return option;
    }
    return NULL;
}

static bool is_long(const char *word)
{
    return word != NULL && strncmp(word, "--", 2) == 0 && word[2] != '\0';
}

/* Whether a word of the form --TEXT or --TEXT=VALUE is this option, or an abbreviation of it. */
static bool abbreviates(const char *word, const struct known_option *option)
{
    return strncmp(word + 2, option->name, strcspn(word + 2, "=")) == 0;
}

/* Fills `table` with the long options that the word may mean, and returns their number. */
static int find_long(struct option table[KNOWN_SIZE], const char *word)
{
    enum release earliest = RELEASE_1_0;
    int count = 0;

    for (const struct known_option *option = known_options; option->name != NULL; option++) {
        if (!is_long(word) || !abbreviates(word, option) ||
            (count != 0 && option->since > earliest))
            continue;
        if (option->since < earliest)
            count = 0;
        earliest = option->since;
        table[count++] = (struct option){option->name, option->has_value, NULL, option->key};
    }
    table[count] = (struct option){0};
    return count;
}

/* Writes getopt's string. Its "-" returns operands in their order, and ":" silences getopt. */
static void list_letters(char letters[2 * KNOWN_SIZE + 1])
{
    char *end = stpcpy(letters, "-:");

    for (const struct known_option *option = known_options; option->name != NULL; option++) {
        if (option->key > UCHAR_MAX)
            continue;
        *end++ = (char)option->key;
        end = stpcpy(end, option->has_value == required_argument ? ":" : "");
    }
}

static _Noreturn void refuse_unknown(const char *word)
{
    const char *name = word + strspn(word, "-");
    char typed[64];

    snprintf(typed, sizeof(typed), "%.*s", (int)strcspn(name, "="), name);
    for (const struct known_option *option = known_options; option->name != NULL; option++) {
        if (hint_resembles(typed, option->name))
            fail(EX_USAGE, "unknown option '%s'; did you mean --%s?", word, option->name);
    }
    fail(EX_USAGE, "unknown option '%s'; see getname --help", word);
}

/* To getopt_long(), -port is the pool "ort". Scripts may rely on that, so this is no error. */
static void warn_of_missing_dash(const char *word, int key)
{
    for (const struct known_option *option = known_options; option->name != NULL; option++) {
        if (strcmp(word + 1, option->name) == 0)
            report("warning: '%s' is read as '-%c %s'; did you mean -%s?", word, key, optarg, word);
    }
}

static _Noreturn void refuse_ambiguous(const char *word)
{
    struct strbuf names;
    const char *separator = "";

    strbuf_begin(&names);
    for (const struct known_option *option = known_options; option->name != NULL; option++) {
        if (abbreviates(word, option)) {
            fprintf(names.out, "%s--%s", separator, option->name);
            separator = ", ";
        }
    }
    report("option '%s' is ambiguous; write one of %s", word, strbuf_end(&names));
    free(names.text);
    exit(EX_USAGE);
}

/*
 * Whether the word after an option is the next option, and not a value. That is what is left of
 * `--values $UNSET -n`. Some values do start with a dash, such as -1, -O2,-O3 or a random key, so
 * the word must be a known option in full: a long one, or letters with at most a number attached.
 * After --values, where a single item is rare, any attached value counts, as in -pgpu.
 */
static bool is_option(const char *word, int after)
{
    struct option table[KNOWN_SIZE];

    if (is_long(word))
        return find_long(table, word) != 0 && strchr(word, ' ') == NULL;
    if (word[0] != '-' || word[1] == '\0')
        return false;
    for (const char *letter = word + 1; *letter != '\0'; letter++) {
        const struct known_option *option = known_find((unsigned char)*letter);

        if (option == NULL)
            return false;
        if (option->has_value == required_argument) {
            return strchr(letter, ',') == NULL &&
                   (letter[1] == '\0' || isdigit((unsigned char)letter[1]) ||
                    after == OPTION_VALUES);
        }
    }
    return true;
}

int known_next(int argc, char **argv)
{
    const char *word = argv[optind];
    struct option table[KNOWN_SIZE];
    char letters[2 * KNOWN_SIZE + 1];
    int matches = find_long(table, word);

    list_letters(letters);

    int key = getopt_long(argc, argv, letters, table, NULL);

    if (key == '?' && matches == 0)
        refuse_unknown(word);
    if (key == '?' && matches > 1)
        refuse_ambiguous(word);
    if (key == '?') {
        fail(EX_USAGE, "--%s takes no value%s", table[0].name,
             table[0].val == OPTION_PORT ? "; give the first port as in --port --base 15000"
                                         : "; see getname --help");
    }

    const struct known_option *option = known_find(key);
    bool value_follows =
        option != NULL && option->has_value == required_argument && optarg == argv[optind - 1];

    if (key == ':' || (value_follows && strcmp(optarg, "--") == 0))
        fail(EX_USAGE, "option '%s' needs a value; see getname --help", word);
    if (value_follows && is_option(optarg, key)) {
        fail(EX_USAGE,
             "option '%s' needs a value, but the option '%s' follows it; is a variable empty? If "
             "that is the value, write --%s=%s",
             word, optarg, option->name, optarg);
    }
    if (option != NULL && optarg == word + 2)
        warn_of_missing_dash(word, key);
    return key;
}
