/* From names to the values that users see, and back. */
#ifndef GETNAME_CLIENT_MAPPING_H
#define GETNAME_CLIENT_MAPPING_H

#include <stdbool.h>
#include <stdint.h>

struct mapping {
    int64_t base;
    int64_t stride;
    char **values; /* NULL: base + stride x name */
    uint32_t count;
};

/* Strict decimal: no spaces, no suffix, no overflow. */
bool mapping_parse_number(const char *text, int64_t *number);
/* Splits a list at its commas, or exits with a usage error. */
void mapping_set_values(struct mapping *mapping, const char *list);
void mapping_free(struct mapping *mapping);

/* A string to free(), or NULL if the value overflows. */
char *mapping_value(const struct mapping *mapping, uint32_t name);
/* The lowest name from `from` on that has this value, or -1. A list may repeat a value. */
int mapping_name(const struct mapping *mapping, const char *value, uint32_t from);

#endif
