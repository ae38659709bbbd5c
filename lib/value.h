/*
 * Values as text, for those who list a pool. Nothing that is promised rests on it.
 *
 * A card has room for the start of a holder's value, or of what a waiter waits
 * for. The rest goes to the annex, which is written and never mapped: a sparse
 * row of slots after the end of the chain, and another row for each further KiB.
 */
#ifndef GETNAME_VALUE_H
#define GETNAME_VALUE_H

#include "os/items.h"
#include "pool/catalog.h"

/* Appends the pool's configured values, if it has any. Only then is `catalog` filled in. */
int gn_value_catalog(const struct segment *segment, struct catalog *catalog, struct items *values);

/* Cuts the text short if there is no room for it. */
void gn_value_write(const struct segment *segment, uint32_t index, const char *text);
/* Whether a holder has said what its value is. One of release 1.0, or of a bare name, has not. */
bool gn_value_known(const struct view *view, uint32_t index);

/* These return a string to free(), or NULL if memory has run out. */

/* What the record's tenant wrote. */
char *gn_value_text(const struct segment *segment, uint32_t index);
/* A holder's value. If that is not known: the configured value at its name, or else the name. */
char *gn_value_among(const struct segment *segment, uint32_t index, const struct items *values);

#endif
