#include "order.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "os/port.h"
#include "os/self.h"
#include "protocol/queue.h"
#include "value.h"

int gn_order_refuse(struct order *order, int error, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(order->reason, sizeof(order->reason), format, arguments);
    va_end(arguments);
    return error;
}

static uint32_t least(uint32_t a, uint64_t b)
{
    return a < b ? a : (uint32_t)b;
}

static uint32_t unless_zero(uint32_t cap)
{
    return cap != 0 ? cap : INT32_MAX;
}

static int make_roster(struct order *order, uint32_t max)
{
    const struct items *list = &order->request.items;
    uint32_t limit = order->want.limit;
    const char *stranger;
    char own[WORDING_SIZE];

    if (order->own.count == 0 || list->count == 0)
        return gn_roster_make(&order->roster, list->count != 0 ? list : &order->own,
                              least(max, limit));

    int error = gn_roster_choose(&order->roster, &order->own, list, max, limit, &stranger);

    if (error != -ENXIO)
        return error;
    gn_wording_list(own, sizeof(own), (const char *const *)order->own.text, order->own.count);
    return gn_order_refuse(order, error, "'%.100s' is not among the pool's values, which are %s",
                           stranger, own);
}

static int resolve_list(struct order *order, const struct segment *segment, uint32_t own_max)
{
    const struct getname_request *request = &order->request;
    const struct view *view = &segment->view;
    struct want *want = &order->want;
    uint32_t max = unless_zero(request->max);

    if (segment->block.size != 0)
        return gn_order_refuse(order, -EOPNOTSUPP,
                               "a list would repeat on every host of a cluster");
    if (gn_request_scaled(request)) {
        return gn_order_refuse(order, -EINVAL, "a base or a stride does not go with %s",
                               request->items.count != 0 ? "a list" : "the pool's own values");
    }
    /* Where the pool has values, its ceiling only keeps bare names to their number. */
    want->limit = order->own.count != 0 ? least(view->capacity, unless_zero(own_max))
                                        : gn_queue_limit(view, max);

    int error = make_roster(order, max);

    if (error < 0)
        return error;
    if (order->roster.count == 0) {
        return gn_order_refuse(
            order, -ERANGE, "the pool gives only the first %" PRIu32 " of its values", want->limit);
    }
    want->in_place = request->bare;
    want->items = order->roster.items;
    want->keys = order->roster.keys;
    want->item_count = order->roster.count;
    for (const struct item *item = want->items; item < want->items + want->item_count; item++) {
        if (request->port && (item->value < 1 || item->value > PORT_MAX)) {
            return gn_order_refuse(order, -EINVAL,
                                   "'%.100s' is no port from 1 to 65535, or is repeated",
                                   order->roster.text[item - want->items]);
        }
        want->cap = item->name < want->cap ? want->cap : item->name + 1;
        want->filter[0] |= gn_want_filter_bits(item->value, 0);
        want->filter[1] |= gn_want_filter_bits(item->value, 1);
    }
    return 0;
}

static int resolve_numbers(struct order *order, const struct segment *segment)
{
    const struct getname_request *request = &order->request;
    struct want *want = &order->want;
    uint64_t first = segment->block.first;
    /* An overflow that can be foreseen should not wait for the busy day that reaches it. */
    uint64_t highest = first + (request->max != 0 ? request->max - 1 : 0);
    uint64_t room = (INT64_MAX - request->base) / request->stride;

    if (highest > room)
        return gn_order_refuse(order, -EOVERFLOW, WORDING_OVERFLOW, highest);
    want->base = request->base + request->stride * first;
    want->stride = request->stride;
    want->cap = least(unless_zero(request->max), room - first + 1);
    if (request->port) {
        if (want->base == 0)
            return gn_order_refuse(order, -EINVAL, "0 is no port; give a base, or a list of ports");
        if (want->base > PORT_MAX || want->stride > PORT_MAX + 1 - want->base) {
            return gn_order_refuse(order, -ERANGE, "the ports from %" PRIu64 " on pass 65535",
                                   want->base);
        }
        want->cap = least(want->cap, (PORT_MAX + 1 - want->base) / want->stride);
    }
    want->limit = gn_queue_limit(&segment->view, want->cap);
    return 0;
}

static int test_ports(void *context, uint32_t index)
{
    struct order *order = context;
    uint64_t first = gn_want_value(&order->want, index);

    for (uint64_t port = first; port < first + order->request.stride; port++) {
        int busy = gn_port_busy((uint16_t)port);

        if (busy < 0) {
            return gn_order_refuse(order, busy == -EACCES ? -EADDRNOTAVAIL : busy,
                                   "cannot bind port %" PRIu64 " to see whether it is free%s", port,
                                   busy == -EACCES ? ": that needs privileges" : "");
        }
        if (busy > 0) {
            order->busy_port = (int)port;
            return 1;
        }
    }
    return 0;
}

static uint64_t mix(uint64_t hash, uint64_t word)
{
    return (hash ^ hash >> 32 ^ word) * UINT64_C(0x9e3779b97f4a7c15);
}

/* The same for two wants if what is of use to one is of use to the other. */
static uint64_t kind_of(const struct want *want, uint64_t port_ns)
{
    const uint64_t terms[] = {want->limit,  want->count,    want->base,
                              want->stride, want->in_place, port_ns};
    uint64_t kind = 1;

    for (size_t i = 0; i < sizeof(terms) / sizeof(terms[0]); i++)
        kind = mix(kind, terms[i]);
    for (uint32_t i = 0; i < want->item_count; i++)
        kind = mix(mix(kind, want->items[i].value), want->items[i].name);
    return kind | 1;
}

static int resolve_choice(struct order *order)
{
    const struct getname_request *request = &order->request;
    struct want *want = &order->want;
    uint32_t size = gn_want_size(want);

    if (!order->bounded && (request->keyed || request->count == GETNAME_ALL)) {
        return gn_order_refuse(order, -EINVAL, "%s needs a cap or a list of values",
                               request->keyed ? "a key" : "a count of all");
    }
    want->count = request->count == GETNAME_ALL ? size : (uint32_t)request->count;
    if (want->count > size) {
        return gn_order_refuse(
            order, -ERANGE, "%" PRIu32 " are asked for, and there can never be more than %" PRIu32,
            want->count, size);
    }
    want->start = (uint32_t)(request->key % size);
    want->picks = calloc(want->count, sizeof(*want->picks));
    if (request->port) {
        want->test = test_ports;
        want->context = order;
        want->barred = calloc(size, sizeof(*want->barred));
    }
    if (request->port || want->items != NULL)
        want->kind = kind_of(want, request->port ? gn_self_namespace("net") + 1 : 0);
    return want->picks == NULL || (request->port && want->barred == NULL) ? -ENOMEM : 0;
}

static void forget_want(struct order *order)
{
    gn_items_free(&order->own);
    gn_roster_free(&order->roster);
    free(order->want.picks);
    free(order->want.barred);
    order->want = (struct want){0};
}

int gn_order_resolve(struct order *order, const struct segment *segment)
{
    const struct getname_request *request = &order->request;
    struct catalog catalog;

    forget_want(order);
    /* First, so that a change from here on shows. */
    order->want.edition = gn_want_edition(&segment->view);

    int error = gn_value_catalog(segment, &catalog, &order->own);
    uint32_t own_max = order->own.count != 0 ? catalog.max : 0;
    bool listed = request->items.count != 0 || order->own.count != 0;

    order->bounded = listed || request->max != 0 || (uint32_t)order->want.edition != 0;
    if (error == 0)
        error = listed ? resolve_list(order, segment, own_max) : resolve_numbers(order, segment);
    if (error == 0)
        error = resolve_choice(order);
    if (error == 0)
        gn_wording_wanted(order->wanted, sizeof(order->wanted), &order->want, order->roster.text,
                          order->bounded);
    return error;
}

void gn_order_free(struct order *order)
{
    forget_want(order);
    gn_items_free(&order->request.items);
}
