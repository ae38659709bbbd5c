/* What the main() of getnamed and of getname-cluster both do: options, configuration, output. */
#ifndef GETNAME_COMMON_PROGRAM_H
#define GETNAME_COMMON_PROGRAM_H

#include <getopt.h>

#include "common/config.h"

/* The options that both programs have. Each program's table of long options starts with them. */
/* clang-format off */
#define PROGRAM_OPTIONS \
    {"system", no_argument, NULL, 's'}, {"config", required_argument, NULL, 'c'}, \
    {"help", no_argument, NULL, 'h'}, {"version", no_argument, NULL, 'V'}
/* clang-format on */

/* What program_next_option() returns besides the letter of an option. */
enum { OPTION_END = -1, OPTION_OPERAND = 1 };

struct program {
    /* Set by the program. */
    const char *help;
    const char *short_options; /* for getopt_long(); must start with "-:" and have "c:hV" */
    const struct option *long_options;
    const char *unknown; /* what to call a word that is not among them */

    /* Set by the common options. */
    const char *config_path; /* NULL for the scope's usual file */
    bool system;

    bool only_operands; /* "--" has been read */
};

/*
 * Returns the next option or operand, whose text is in `optarg`. Handles the common options itself,
 * and exits after --help, --version or a mistake.
 */
int program_next_option(struct program *program, int argc, char **argv);
/* Logs a mistake on the command line, as "MISTAKE 'WORD'", and exits. */
_Noreturn void program_refuse(const char *mistake, const char *word);
/* Chooses the scope and loads its configuration. Logs a failure, and returns an exit status. */
int program_configure(const struct program *program, struct scope *scope, struct config *config);
/* Flushes standard output, and returns an exit status that says whether all of it was written. */
int program_flush(void);

#endif
