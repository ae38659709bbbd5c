#include "options/request.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "getname.h"

static uint32_t lesser_max(uint32_t a, uint32_t b)
{
    return a != 0 && (b == 0 || a < b) ? a : b;
}

uint32_t request_size(const struct request *request, uint32_t ceiling)
{
    return lesser_max(lesser_max(request->max, request->items.count), ceiling);
}

uint32_t request_number_wanted(const struct request *request, uint32_t ceiling)
{
    return request->count != GETNAME_ALL ? (uint32_t)request->count
                                         : request_size(request, ceiling);
}

bool request_parse_number(const char *text, int64_t *number)
{
    char *end;

    errno = 0;
    *number = strtoll(text, &end, 10);
    return isdigit((unsigned char)text[text[0] == '-']) && *end == '\0' && errno == 0;
}

int request_name_of(const struct request *request, const char *value, uint32_t from)
{
    int64_t number;

    if (request->items.count != 0) {
        for (uint32_t name = from; name < request->items.count; name++) {
            if (strcmp(request->items.text[name], value) == 0)
                return (int)name;
        }
        return -1;
    }
    if (!request_parse_number(value, &number) || number < request->base ||
        (number - request->base) % request->stride != 0)
        return -1;

    int64_t name = (number - request->base) / request->stride;

    return name >= from && name <= INT_MAX ? (int)name : -1;
}
