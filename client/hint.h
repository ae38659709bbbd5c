/* Guesses at what the user meant. They only ever add a message. */
#ifndef GETNAME_CLIENT_HINT_H
#define GETNAME_CLIENT_HINT_H

#include "os/items.h"
#include "pool/address.h"

/* Whether one slip of the fingers, or stopping short, makes `typed` of `word`. */
bool hint_resembles(const char *typed, const char *word);
/* The command line with a word put in before argv[place], quoted for a shell. To free(). */
char *hint_mended_line(char **argv, int place, const char *insertion);

/* Warns if the pool does not exist, and one does whose name differs only in case. */
void hint_at_namesake(const struct address *address);
/* Warns if a list has one item, which looks like several. */
void hint_at_lump(const struct address *address, const struct items *items);
/* Names the scope's pools that have holders or waiters, if there are any. */
void hint_at_busy_pools(const struct address *empty);

#endif
