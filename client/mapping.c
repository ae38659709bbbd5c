#include "mapping.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "report.h"

bool mapping_parse_number(const char *text, int64_t *number)
{
    char *end;

    errno = 0;
    *number = strtoll(text, &end, 10);
    return isdigit((unsigned char)text[text[0] == '-']) && *end == '\0' && errno == 0;
}

void mapping_set_values(struct mapping *mapping, const char *list)
{
    mapping_free(mapping);
    /* An item and its comma take two bytes at least. */
    mapping->values = must_have(calloc(strlen(list) / 2 + 1, sizeof(char *)));
    for (const char *item = list; item != NULL;) {
        const char *comma = strchr(item, ',');

        item += strspn(item, " \t");

        size_t length = strcspn(item, ",");

        while (length > 0 && isspace((unsigned char)item[length - 1]))
            length--;
        if (length == 0)
            fail(EX_USAGE, "--values has an empty item in '%s'; give a list such as 2,3", list);
        mapping->values[mapping->count++] = must_have(strndup(item, length));
        item = comma != NULL ? comma + 1 : NULL;
    }
}

void mapping_free(struct mapping *mapping)
{
    while (mapping->count > 0)
        free(mapping->values[--mapping->count]);
    free(mapping->values);
    mapping->values = NULL;
}

char *mapping_value(const struct mapping *mapping, uint32_t name)
{
    char text[sizeof("9223372036854775807")];
    int64_t value;

    if (mapping->values != NULL)
        return must_have(strdup(mapping->values[name]));
    if (__builtin_mul_overflow(mapping->stride, name, &value) ||
        __builtin_add_overflow(mapping->base, value, &value))
        return NULL;
    snprintf(text, sizeof(text), "%" PRIu64, (uint64_t)value);
    return must_have(strdup(text));
}

int mapping_name(const struct mapping *mapping, const char *value, uint32_t from)
{
    int64_t number;

    if (mapping->values != NULL) {
        for (uint32_t name = from; name < mapping->count; name++) {
            if (strcmp(mapping->values[name], value) == 0)
                return (int)name;
        }
        return -1;
    }
    if (!mapping_parse_number(value, &number) || number < mapping->base ||
        (number - mapping->base) % mapping->stride != 0)
        return -1;

    int64_t name = (number - mapping->base) / mapping->stride;

    return name >= from && name <= INT_MAX ? (int)name : -1;
}
