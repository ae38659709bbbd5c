/* The names that a job uses, whether it took them, inherited them, or they are kept for a path. */
#ifndef GETNAME_CLIENT_ACQUIRE_HELD_H
#define GETNAME_CLIENT_ACQUIRE_HELD_H

#include "getname.h"
#include "util/items.h"

/* All zeroes is nothing. */
struct taken {
    struct getname *handle; /* NULL unless this process holds the names */
    struct items values;    /* as people know them */
    char *value;            /* the same, joined by commas, for $GETNAME */
    char *index;            /* the names themselves, joined by commas, for $GETNAME_INDEX */
};

/* Appends a name and its value. */
void taken_add(struct taken *taken, int name, const char *value);
/* Closes the handle and frees the rest. A name that is bound to a process stays held. */
void taken_close(struct taken *taken);

#endif
