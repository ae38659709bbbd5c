/*
 * What the command line asks for. The library turns names into values. The functions here go the
 * other way, from a value to its name, for `release` and --inherit.
 */
#ifndef GETNAME_CLIENT_OPTIONS_REQUEST_H
#define GETNAME_CLIENT_OPTIONS_REQUEST_H

#include <stdbool.h>
#include <stdint.h>

#include "util/items.h"

struct request {
    uint32_t max;    /* only names below this; 0 if there is no --max */
    int count;       /* how many names, or GETNAME_ALL */
    const char *key; /* NULL if there is no --key */
    int share;       /* how many holders an item may have; 0 unless --share has a number */
    int part;        /* of an item, as for getname_request_set_part(); 0 unless --share has a % */
    int *parts;      /* the same for each of `items`, or NULL */
    int priority;    /* GETNAME_PRIORITY_LOW, and so on */
    bool port;
    int64_t base;
    int64_t stride;
    struct items items; /* if there are none, a value is base + stride x name */
};

/* Whether --values, --base or --stride makes a value differ from its name. */
static inline bool request_has_values(const struct request *request)
{
    return request->items.count != 0 || request->base != 0 || request->stride != 1;
}

/* How many values there are to choose from in a pool with this ceiling; 0 for no bound. */
uint32_t request_size(const struct request *request, uint32_t ceiling);
/* How many it asks for. 0 for --count all where nothing bounds them. */
uint32_t request_number_wanted(const struct request *request, uint32_t ceiling);

/* Reads a decimal number. Returns false if it overflows, or has anything before or after it. */
bool request_parse_number(const char *text, int64_t *number);
/*
 * Returns the lowest name that has this value and is at least `from`, or -1. Several names have
 * the same value if a list repeats an item.
 */
int request_name_of(const struct request *request, const char *value, uint32_t from);

#endif
