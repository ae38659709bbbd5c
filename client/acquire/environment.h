/* The environment variables that tell a command, or a check, which values it has. */
#ifndef GETNAME_CLIENT_ACQUIRE_ENVIRONMENT_H
#define GETNAME_CLIENT_ACQUIRE_ENVIRONMENT_H

#include "acquire/held.h"
#include "options/options.h"

/*
 * Returns them as NAME=VALUE, for gn_items_free(). Of two with one name, the later counts. Given
 * only one value, as a check is, every variable of a list such as A,B,C has that value.
 */
struct items environment_for(const struct options *options, const struct taken *taken);
/* Prints those of --env, a line each, in a form that a POSIX shell reads back unchanged. */
void environment_print(const struct options *options, const struct taken *taken);
/* Returns the word with each `text` in it replaced by `value`, as a string to free(). */
char *environment_replace(const char *word, const char *text, const char *value);

#endif
