#include "options/request.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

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
