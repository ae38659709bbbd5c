/* The public calls that build a request. */
#include "request/request.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/want.h"
#include "util/hash.h"

/* FNV-1a, and then SplitMix64's finaliser, since the low bits of the first alone mix poorly. */
uint64_t gn_request_hash(const char *text)
{
    uint64_t hash = gn_hash_fnv1a(text);

    hash = (hash ^ hash >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    hash = (hash ^ hash >> 27) * UINT64_C(0x94d049bb133111eb);
    return hash ^ hash >> 31;
}

int getname_request_new(struct getname_request **out)
{
    if (out == NULL)
        return -EINVAL;
    *out = malloc(sizeof(**out));
    if (*out == NULL)
        return -ENOMEM;
    **out = (struct getname_request){.count = 1, .stride = 1};
    return 0;
}

void getname_request_free(struct getname_request *request)
{
    if (request != NULL)
        gn_request_clear(request);
    free(request);
}

void gn_request_clear(struct getname_request *request)
{
    gn_items_free(&request->items);
    free(request->parts);
    *request = (struct getname_request){0};
}

/* A part of 0 leaves the item to the request's share. */
static int add_item(struct getname_request *request, const char *item, uint32_t part)
{
    uint32_t count = request->items.count;

    if (part != 0 || request->parts != NULL) {
        uint32_t *parts = realloc(request->parts, (count + 1) * sizeof(*parts));

        if (parts == NULL)
            return -ENOMEM;
        if (request->parts == NULL)
            memset(parts, 0, count * sizeof(*parts));
        parts[count] = part;
        request->parts = parts;
    }
    return gn_items_add(&request->items, item, strlen(item));
}

int gn_request_copy(struct getname_request *copy, const struct getname_request *request)
{
    int error = 0;

    *copy = *request;
    copy->items = (struct items){0};
    copy->parts = NULL;
    for (uint32_t i = 0; i < request->items.count && error == 0; i++)
        error =
            add_item(copy, request->items.text[i], request->parts != NULL ? request->parts[i] : 0);
    if (error < 0)
        gn_request_clear(copy);
    return error;
}

int getname_request_set_max(struct getname_request *request, int max)
{
    if (request == NULL || max < 0)
        return -EINVAL;
    request->max = (uint32_t)max;
    return 0;
}

int getname_request_set_count(struct getname_request *request, int count)
{
    if (request == NULL || (count < 1 && count != GETNAME_ALL))
        return -EINVAL;
    request->count = count;
    return 0;
}

int getname_request_set_scale(struct getname_request *request, int64_t base, int64_t stride)
{
    if (request == NULL || base < 0 || stride < 1)
        return -EINVAL;
    request->base = (uint64_t)base;
    request->stride = (uint64_t)stride;
    return 0;
}

int getname_request_set_values(struct getname_request *request, const char *list)
{
    if (request == NULL || list == NULL)
        return -EINVAL;

    struct items items = {0};
    char message[ITEMS_MESSAGE_SIZE];
    int result = gn_items_parse_typed(&items, list, message);

    if (result < 0) {
        gn_items_free(&items);
        return result;
    }
    gn_items_free(&request->items);
    free(request->parts);
    request->items = items;
    request->parts = NULL;
    return 0;
}

int getname_explain_values(const char *list, char *message, size_t size)
{
    struct items items = {0};
    char whole[ITEMS_MESSAGE_SIZE];
    int result = gn_items_parse_typed(&items, list != NULL ? list : "", whole);

    _Static_assert(ITEMS_MESSAGE_SIZE == GETNAME_MESSAGE_SIZE, "getname.h promises that it fits");
    gn_items_free(&items);
    if (message != NULL)
        snprintf(message, size, "%s", whole);
    return result;
}

int getname_request_add_value(struct getname_request *request, const char *item)
{
    if (request == NULL || item == NULL || item[0] == '\0')
        return -EINVAL;
    return add_item(request, item, 0);
}

int getname_request_add_part(struct getname_request *request, const char *item, int part)
{
    if (request == NULL || item == NULL || item[0] == '\0' || part < 1 || part > GETNAME_WHOLE)
        return -EINVAL;
    return add_item(request, item, (uint32_t)part);
}

int getname_request_set_first_name(struct getname_request *request, int name)
{
    if (request == NULL || name < 0)
        return -EINVAL;
    request->first_name = (uint32_t)name;
    return 0;
}

int getname_request_set_key(struct getname_request *request, const char *key)
{
    if (request == NULL)
        return -EINVAL;
    request->keyed = key != NULL;
    request->key = key != NULL ? gn_request_hash(key) : 0;
    return 0;
}

int getname_request_set_share(struct getname_request *request, int share)
{
    if (request == NULL || share < 0 || share > SHARE_MAX)
        return -EINVAL;
    request->share = (uint32_t)share;
    return 0;
}

int getname_request_set_part(struct getname_request *request, int part)
{
    _Static_assert(GETNAME_WHOLE == PART_WHOLE, "a request's part is that of a share");
    if (request == NULL || part < 1 || part > GETNAME_WHOLE)
        return -EINVAL;
    request->share = SHARE_PART | (uint32_t)part;
    return 0;
}

int getname_request_set_priority(struct getname_request *request, int priority)
{
    _Static_assert(GETNAME_PRIORITY_LOW == PRIORITY_LOW && GETNAME_PRIORITY_HIGH == PRIORITY_HIGH,
                   "a request's priority is an enum priority");
    if (request == NULL || priority < GETNAME_PRIORITY_LOW || priority > GETNAME_PRIORITY_HIGH)
        return -EINVAL;
    request->priority = priority;
    return 0;
}

int getname_request_set_check(struct getname_request *request, const char *identity)
{
    if (request == NULL)
        return -EINVAL;
    request->check = identity != NULL ? gn_request_hash(identity) | 1 : 0;
    return 0;
}

int getname_request_set_port(struct getname_request *request, int port)
{
    if (request == NULL)
        return -EINVAL;
    request->port = port != 0;
    return 0;
}
