#include "wish.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/queue.h"
#include "verdict.h"

static void parse_part(struct wish *wish, const char *part, size_t length)
{
    uint32_t number = (uint32_t)strtoul(part + 1, NULL, 10);

    if (*part == 'v') {
        require(length - 1 <= WISH_ITEMS_MAX, "too many items");
        for (const char *c = part + 1; c < part + length; c++)
            wish->items[wish->item_count++] = (uint64_t)(*c <= '9' ? *c - '0' : *c);
    } else if (*part == 'm') {
        wish->max = number;
    } else if (*part == 'n') {
        wish->count = number;
    } else if (*part == 'k') {
        wish->start = number;
    } else if (*part == 'b') {
        wish->base = (int32_t)number;
    } else {
        require(*part == 'x', "no part of a wish starts with '%c'", *part);
        wish->busy = (int32_t)number;
    }
}

const char *wish_parse(struct wish *wish, const char *script, uint32_t cap)
{
    *wish = (struct wish){.count = 1, .base = -1, .busy = -1};
    while (strchr(script, ':') != NULL) {
        size_t length = strcspn(script, ",:");

        parse_part(wish, script, length);
        script += length + 1;
    }
    if (wish->max == 0)
        wish->max = wish->item_count != 0 ? INT32_MAX : cap;
    require(wish->count >= 1 && wish->count <= WISH_COUNT_MAX, "no such count");
    require(wish->busy < 0 || wish_size(wish) <= WISH_ITEMS_MAX, "too many ports");
    return script;
}

bool wish_alike(const struct wish *a, const struct wish *b)
{
    return a->base == b->base && a->item_count == b->item_count &&
           memcmp(a->items, b->items, sizeof(a->items)) == 0;
}

bool wish_lists(const struct wish *wish, uint64_t value)
{
    for (uint32_t i = 0; i < wish->item_count; i++) {
        if (wish->items[i] == value)
            return true;
    }
    return false;
}

static int test_port(void *context, uint32_t index)
{
    const struct wish *wish = context;

    machine_trap();
    return (int32_t)index == wish->busy;
}

static uint64_t kind_of(const struct wish *wish)
{
    uint64_t kind = ((wish->max * UINT64_C(131) + wish->count) * 131 + (uint32_t)wish->base) * 131;

    for (uint32_t i = 0; i < wish->item_count; i++)
        kind = (kind + wish->items[i]) * 131;
    return (kind + (uint32_t)wish->busy) << 1 | 1;
}

static void resolve_list(const struct wish *wish, struct stacked_want *out)
{
    struct want *want = &out->want;

    want->items = out->items;
    want->keys = out->keys;
    want->cap = want->item_count = wish->item_count;
    for (uint32_t i = 0; i < wish->item_count; i++) {
        uint64_t value = wish->items[i];
        uint32_t rank = 0;

        for (uint32_t j = 0; j < wish->item_count; j++)
            rank += wish->items[j] < value;
        out->items[i] = (struct item){.value = value, .name = i};
        out->keys[rank] = (struct item_key){value, i};
        want->filter[0] |= gn_want_filter_bits(value, 0);
        want->filter[1] |= gn_want_filter_bits(value, 1);
    }
}

void wish_resolve(const struct wish *wish, const struct view *view, struct stacked_want *out)
{
    struct want *want = &out->want;

    memset(out, 0, sizeof(*out));
    want->cap = wish->max;
    want->limit = wish->max < view->capacity ? wish->max : view->capacity;
    want->count = wish->count;
    want->start = wish->start;
    want->picks = out->picks;
    want->spares = out->spares;
    if (wish->base >= 0) {
        want->base = (uint64_t)wish->base;
        want->stride = 1;
    }
    if (wish->item_count != 0)
        resolve_list(wish, out);
    if (wish->busy >= 0) {
        want->test = test_port;
        want->context = (void *)wish;
        want->barred = out->barred;
    }
    if (wish->item_count != 0 || wish->busy >= 0)
        want->kind = kind_of(wish);
}
