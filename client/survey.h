/* The listings of a scope's pools. */
#ifndef GETNAME_CLIENT_SURVEY_H
#define GETNAME_CLIENT_SURVEY_H

#include "listing.h"

struct surveyed {
    struct address address;
    int error;                /* why it cannot be read, or 0 */
    struct getname_list list; /* empty then */
};

struct survey {
    struct surveyed *pools; /* by name */
    struct surveyed *end;
};

/* Of every pool, or `only` that one if it exists. Exits if the directory cannot be read. */
struct survey survey_take(const struct scope *scope, const char *only);
void survey_free(struct survey *survey);

#endif
