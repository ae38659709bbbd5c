/* The names that a job uses, whether it took them or inherited them from an enclosing job. */
#ifndef GETNAME_CLIENT_ACQUIRE_HELD_H
#define GETNAME_CLIENT_ACQUIRE_HELD_H

#include "getname.h"

struct taken {
    struct getname *handle; /* NULL if the names are inherited */
    char *value;            /* the names' values, joined by commas, for $GETNAME */
    char *index;            /* the names themselves, joined by commas, for $GETNAME_INDEX */
};

#endif
