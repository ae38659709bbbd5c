#include "mapping.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

bool mapping_parse_number(const char *text, int64_t *number)
{
    char *end;

    errno = 0;
    *number = strtoll(text, &end, 10);
    return isdigit((unsigned char)text[text[0] == '-']) && *end == '\0' && errno == 0;
}

int mapping_name(const struct mapping *mapping, const char *value, uint32_t from)
{
    int64_t number;

    if (mapping->items.count != 0) {
        for (uint32_t name = from; name < mapping->items.count; name++) {
            if (strcmp(mapping->items.text[name], value) == 0)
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
