/* Guesses at what the user meant. A guess adds a message, and never changes what getname does. */
#ifndef GETNAME_CLIENT_OPTIONS_HINT_H
#define GETNAME_CLIENT_OPTIONS_HINT_H

#include "pool/address.h"
#include "util/items.h"

/* Whether `typed` is `word` with one typing mistake, or is at least three letters of its start. */
bool hint_resembles(const char *typed, const char *word);

/* Warns if the pool does not exist, and one does whose name differs only in case. */
void hint_at_similar_pool(const struct address *address);
/* For a view of one pool: if it does not exist, says so, names the nearest, and returns true. */
bool hint_at_missing_pool(const struct address *address);
/* Warns if the user's own pool has the name of a system pool, whose items it does not protect. */
void hint_at_system_pool(const struct address *address);
/* Warns about a doubtful list, unless the pool's configuration spells its items the same way. */
void hint_at_doubtful_list(const struct address *address, const struct items *items,
                           const char *doubt);
/* Names the scope's pools that have holders or waiters, if there are any. */
void hint_at_busy_pools(const struct address *empty);
/*
 * Names the system's pools that have holders or waiters, if a terminal has just shown the user's
 * own pools. A job of --gpu may be in a system pool although its user never gave --system.
 */
void hint_at_busy_system_pools(const struct scope *shown);

#endif
