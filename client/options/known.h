/*
 * The table of getname's options, and how a word of the command line is matched against it.
 *
 * A long option may be abbreviated, and scripts do that. So a new option must not change what an
 * abbreviation means, or make it ambiguous. The rule: an abbreviation is looked up among the
 * options of the *earliest* release in which it matches any. `--m` thus remains --max, although
 * --min-free has been added since.
 */
#ifndef GETNAME_CLIENT_OPTIONS_KNOWN_H
#define GETNAME_CLIENT_OPTIONS_KNOWN_H

#include <limits.h>
#include <stdbool.h>

#include "options/action.h"

/* An option's key is its letter, or one of these if it has none. */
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
    OPTION_ORPHANS,
    OPTION_SHARE,
    OPTION_CHECK,
    OPTION_GPU,
    OPTION_MIN_FREE,
    OPTION_PRIORITY,
    OPTION_USER,
    OPTION_MEMORY,
    OPTION_KEEP_FOR,
    OPTION_END,
};

enum { KNOWN_END = -1, KNOWN_OPERAND = 1 };

enum release { RELEASE_1_0, RELEASE_1_1, RELEASE_1_2, RELEASE_1_3 };

#define ON(action) (1U << ACTION_##action)

struct known_option {
    const char *name;
    int has_value; /* no_argument or required_argument */
    int key;
    enum release since;
    unsigned actions; /* ON() each action with which the option makes sense */
};

/* The last entry has no name. */
extern const struct known_option known_options[];

/*
 * Reads the next option with getopt_long(), and returns its key, with its value in `optarg`.
 * Returns KNOWN_OPERAND for a word that is no option, and KNOWN_END after "--" or the last word.
 * Exits with a usage error if the option is unknown, or its value is missing or unwanted.
 */
int known_next(int argc, char **argv);
/* Returns the option that has this key, or NULL. */
const struct known_option *known_find(int key);

#endif
