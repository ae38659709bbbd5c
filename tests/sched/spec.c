#include "spec.h"

#include <stdlib.h>
#include <string.h>

#include "verdict.h"

static void parse_part(struct spec *spec, const char *part, size_t length)
{
    uint32_t number = (uint32_t)strtoul(part + 1, NULL, 10);

    /* clang-format off */
    switch (*part) {
    case 'b': spec->base = (int32_t)number; break;
    case 'f': spec->share = SPEC_PART + number; break;
    case 'h': spec->priority = GETNAME_PRIORITY_HIGH; break;
    case 'k': spec->start = number; break;
    case 'l': spec->priority = GETNAME_PRIORITY_LOW; break;
    case 'm': spec->max = number; break;
    case 'n': spec->count = number; break;
    case 'p': spec->pause_ms = (int32_t)number; break;
    case 's': spec->share = number; break;
    case 'u': spec->order = ORDER_USERS; break;
    case 'x': spec->busy = (int32_t)number; break;
    default: require(*part == 'v' && length - 1 <= SPEC_ITEMS_MAX, "no such part: %s", part);
    }
    /* clang-format on */
    for (size_t i = 1; *part == 'v' && i < length; i++) {
        spec->names[spec->item_count] = spec->item_count;
        spec->items[spec->item_count++] = part[i];
    }
}

const char *spec_parse(struct spec *spec, const char *script, uint32_t max)
{
    *spec = (struct spec){.count = 1, .base = -1, .busy = -1, .pause_ms = -1};
    while (strchr(script, ':') != NULL) {
        size_t length = strcspn(script, ",:");

        parse_part(spec, script, length);
        script += length + 1;
    }
    if (spec->max == 0)
        spec->max = spec->item_count != 0 ? INT32_MAX : max;
    require(spec->count >= 1 && spec->count <= SPEC_COUNT_MAX, "no such count");
    return script;
}

struct getname_request *spec_request(const struct spec *spec)
{
    struct getname_request *request;

    require(getname_request_new(&request) == 0, "out of memory");
    request->max = spec->max != INT32_MAX ? spec->max : 0;
    request->count = (int)spec->count;
    request->base = spec->base > 0 ? (uint64_t)spec->base : 0;
    request->share = spec->share;
    if (spec->share > SPEC_PART)
        getname_request_set_part(request, (int)(spec->share - SPEC_PART) * (GETNAME_WHOLE / 100));
    request->priority = spec->priority;
    request->key = spec->start;
    request->check = spec_checks(spec) ? (uint64_t)spec->busy + 2 : 0;
    for (uint32_t i = 0; i < spec->item_count; i++)
        require(getname_request_add_value(request, (char[]){spec->items[i], '\0'}) == 0, "no item");
    return request;
}

uint32_t spec_ceiling(const struct spec *pool)
{
    return pool->item_count != 0 && pool->item_count < pool->max ? pool->item_count : pool->max;
}

struct spec spec_in_pool(const struct spec *spec, const struct spec *pool)
{
    const struct spec *list = spec->item_count != 0 ? spec : pool;
    uint32_t own_max = spec->max != 0 ? spec->max : INT32_MAX;
    uint32_t pool_max = pool->max != 0 ? pool->max : INT32_MAX;
    struct spec left = *spec;

    if (pool->item_count != 0 || pool_max < spec->max)
        left.max = pool_max;
    left.item_count = 0;
    for (uint32_t i = 0; i < list->item_count && i < own_max; i++) {
        const char *found = memchr(pool->items, list->items[i], pool->item_count);
        uint32_t name = found != NULL && list == spec ? (uint32_t)(found - pool->items) : i;

        if ((found != NULL || pool->item_count == 0) && name < left.max) {
            left.names[left.item_count] = name;
            left.items[left.item_count++] = list->items[i];
        }
    }
    if (list->item_count != 0 && left.item_count == 0)
        left.max = 0;
    return left;
}

uint32_t spec_accepts(const struct spec *spec, int32_t value)
{
    uint32_t repeats = 0;

    if (spec->item_count == 0)
        return spec->base >= 0 && value >= spec->base &&
               (spec->max == 0 || (uint32_t)(value - spec->base) < spec->max);
    for (uint32_t i = 0; i < spec->item_count; i++)
        repeats += spec_value(spec, i) == value;
    return repeats != 0 && spec->share != 0 ? spec->share : repeats;
}

uint32_t spec_most_repeats(const struct spec *spec)
{
    uint32_t most = 1;

    for (uint32_t i = 0; spec->share == 0 && i < spec->item_count; i++) {
        if (spec_accepts(spec, spec_value(spec, i)) > most)
            most = spec_accepts(spec, spec_value(spec, i));
    }
    return most;
}

bool spec_alike(const struct spec *a, const struct spec *b)
{
    return a->base == b->base && a->item_count == b->item_count && a->share == b->share &&
           memcmp(a->items, b->items, sizeof(a->items)) == 0;
}
