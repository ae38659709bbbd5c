/* Advice for a word of the command line that is neither an option nor a subcommand. */
#ifndef GETNAME_CLIENT_OPTIONS_STRAY_H
#define GETNAME_CLIENT_OPTIONS_STRAY_H

#include <stdbool.h>

struct stray {
    char **argv;
    int place;              /* of the word in argv */
    int previous_key;       /* of the option just before the word, or 0 */
    const char *subcommand; /* one that the word resembles, or NULL */
    bool pool_given;
};

/* Says what the word was probably meant as, shows the corrected command line, and exits. */
_Noreturn void stray_refuse(const struct stray *stray);
/* Does likewise if argv[place] is the second of the words that a shell makes of --values={0..3}. */
void stray_refuse_if_expanded(char **argv, int place);

#endif
