/* A snapshot of each pool in a scope. */
#ifndef GETNAME_CLIENT_OUTPUT_SURVEY_H
#define GETNAME_CLIENT_OUTPUT_SURVEY_H

#include "admin/snapshot.h"

struct surveyed {
    struct address address;
    int error;                /* why it cannot be read, or 0 */
    struct getname_list list; /* empty if it cannot be read */
};

struct survey {
    struct surveyed *pools; /* sorted by name */
    struct surveyed *end;
};

/*
 * Reads every pool of the scope or, unless `only` is NULL, just the pool of that name if it exists.
 * Exits if the directory of the segments cannot be read.
 */
struct survey survey_take(const struct scope *scope, const char *only);
void survey_free(struct survey *survey);

#endif
