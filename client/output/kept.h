/*
 * How a value that is kept for a path (keep/keep.h) shows in its pool: as a name that is bound to
 * PID 1, with a label such as "kept for /srv/shop". The label is also how the path finds it.
 */
#ifndef GETNAME_CLIENT_OUTPUT_KEPT_H
#define GETNAME_CLIENT_OUTPUT_KEPT_H

#include <stdbool.h>
#include <stdio.h>

#include "getname.h"

struct kept_label {
    char text[128];
};

/* In a pool that users share, the label names the user too. A long path loses its start. */
struct kept_label kept_label(const char *path, bool shared);
bool kept_is(const struct getname_entry *holder);
/* Writes the label of such a holder for a message, and says so if its path is gone. */
void kept_show(FILE *out, const struct getname_entry *holder);

#define KEPT_ADVICE                                                                                \
    "to free what a path keeps, its user runs 'getname --keep-for PATH release' in this pool"

#endif
