/* How the options turn names into values. The library does that; this is the way back. */
#ifndef GETNAME_CLIENT_MAPPING_H
#define GETNAME_CLIENT_MAPPING_H

#include <stdbool.h>
#include <stdint.h>

#include "os/items.h"

struct mapping {
    int64_t base;
    int64_t stride;
    struct items items; /* if there are none, a value is base + stride x name */
};

/* Whether the options say more than that a value is its name. */
static inline bool mapping_given(const struct mapping *mapping)
{
    return mapping->items.count != 0 || mapping->base != 0 || mapping->stride != 1;
}

/* Strict decimal: no spaces, no suffix, no overflow. */
bool mapping_parse_number(const char *text, int64_t *number);
/* The lowest name from `from` on that has this value, or -1. A list may repeat a value. */
int mapping_name(const struct mapping *mapping, const char *value, uint32_t from);

#endif
