/* The names that a job goes by, whether it took or inherited them. */
#ifndef GETNAME_CLIENT_TAKEN_H
#define GETNAME_CLIENT_TAKEN_H

#include "getname.h"

struct taken {
    struct getname *handle; /* NULL if they are inherited */
    char *value;            /* of all the names, joined by commas */
    char *index;            /* the bare names, likewise */
};

#endif
