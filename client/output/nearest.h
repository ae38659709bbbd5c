/* Finding the word that was probably meant, for messages. */
#ifndef GETNAME_CLIENT_OUTPUT_NEAREST_H
#define GETNAME_CLIENT_OUTPUT_NEAREST_H

#include "pool/address.h"

/*
 * Counts the typing mistakes between two words: letters that are wrong, extra or missing, and
 * pairs that have changed places. Case is ignored, and so is any text after WORD_MAX bytes.
 */
int nearest_distance(const char *a, const char *b);
/* Finds the scope's other pool with the nearest name. Returns the distance, or -1 for none. */
int nearest_pool(const struct address *address, struct address *nearest);

#endif
