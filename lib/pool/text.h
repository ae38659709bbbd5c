/*
 * The text of a record, for listings: a holder's value, or what a waiter waits for.
 *
 * The record info has room for the start of the text, and the rest goes into the value
 * overflow (overflow.h). No guarantee depends on the text, since the protocol compares
 * value keys.
 */
#ifndef GETNAME_POOL_TEXT_H
#define GETNAME_POOL_TEXT_H

#include "pool/values.h"
#include "util/items.h"

/* Appends the pool values to `values`, if there are any. Only then is `pool_values` filled in. */
int gn_pool_values_parse(const struct segment *segment, struct pool_values *pool_values,
                         struct items *values);

/* Cuts the text short if there is no room for it. */
void gn_text_write(const struct segment *segment, uint32_t index, const char *text);

/* These two return a string to free(), or NULL if memory has run out. */

char *gn_text_read(const struct segment *segment, uint32_t index);
/*
 * A holder's value. The holder of a bare name, as in release 1.0, has published none. Its value is
 * then taken to be the pool value at its name, or else the name itself.
 */
char *gn_text_value(const struct segment *segment, uint32_t index, const struct items *values);

#endif
