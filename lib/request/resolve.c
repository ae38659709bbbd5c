#include "request/resolve.h"

#include <errno.h>
#include <stdlib.h>

#include "os/port.h"
#include "os/self.h"
#include "pool/text.h"
#include "request/list.h"

enum { FIRST_PORT = 26000, PORTS = 4000 }; /* below the kernel's own, and blocked by no browser */

/* What the steps of one resolution share. */
struct resolver {
    struct want *want;
    const struct getname_request *request;
    const struct segment *segment;
    struct reason *reason;
    uint32_t pool_max; /* the max that is configured beside the pool values, or 0 */
    bool again;        /* the request was resolved before, and has been waiting */
};

static uint32_t least(uint32_t a, uint64_t b)
{
    return a < b ? a : (uint32_t)b;
}

/* A max of 0 is no max. */
static uint32_t or_endless(uint32_t max)
{
    return max != 0 ? max : INT32_MAX;
}

/* "All" must not silently mean fewer because the pool is too small. */
static int check_all_fit(const struct resolver *r, uint32_t asked)
{
    const struct view *view = &r->segment->view;
    uint32_t ceiling = or_endless(shared_load(&view->header->ceiling));

    if (r->request->count != GETNAME_ALL || least(asked, ceiling) <= view->capacity)
        return 0;
    return gn_reason(r->reason, -ERANGE,
                     "all of more than %" PRIu32 " are asked for, and the pool's capacity "
                     "admits only %" PRIu32 " names at once",
                     view->capacity, view->capacity);
}

static int check_known(const struct resolver *r)
{
    const struct items *pool_items = &r->want->pool_items;
    const char *unknown = NULL;
    char known[200];
    int error = pool_items->count != 0 && !r->again
                    ? gn_list_find_unknown(&r->request->items, pool_items, &unknown)
                    : 0;

    if (unknown == NULL)
        return error;
    gn_describe_list(known, sizeof(known), (const char *const *)pool_items->text,
                     pool_items->count);
    return gn_reason(r->reason, -ENXIO, "'%.100s' is not among the pool's values, which are %s",
                     unknown, known);
}

static int check_entries(const struct resolver *r)
{
    const struct want *want = r->want;

    if (want->item_count == 0 && r->again)
        return gn_reason(r->reason, -ENXIO, "the pool no longer has any of the values asked for");
    if (want->item_count == 0) {
        return gn_reason(r->reason, -ERANGE,
                         "the pool gives only the first %" PRIu32 " of its values", want->limit);
    }
    for (uint32_t i = 0; r->request->port && i < want->item_count; i++) {
        if (want->items[i].key < 1 || want->items[i].key > PORT_MAX) {
            return gn_reason(r->reason, -EINVAL,
                             "'%.100s' is no port from 1 to 65535, or is repeated", want->texts[i]);
        }
    }
    return 0;
}

static int resolve_list(const struct resolver *r)
{
    const struct getname_request *request = r->request;
    const struct view *view = &r->segment->view;
    struct want *want = r->want;
    bool own_list = request->items.count != 0;
    const struct items *list = own_list ? &request->items : &want->pool_items;
    uint32_t count = least(list->count, or_endless(request->max));

    if (r->segment->block.size != 0)
        return gn_reason(r->reason, -EOPNOTSUPP, "a list would repeat on every host of a cluster");
    if (gn_request_scaled(request)) {
        return gn_reason(r->reason, -EINVAL, "a base or a stride does not go with %s",
                         own_list ? "a list" : "the pool's own values");
    }
    if (request->port && (request->share > 1 || request->parts != NULL))
        return gn_reason(r->reason, -EINVAL, "a port cannot be shared");
    /* Where the pool has values, its ceiling only keeps bare names below their number. */
    want->limit = want->pool_items.count != 0 ? least(view->capacity, or_endless(r->pool_max))
                                              : gn_want_limit(view, or_endless(request->max));

    int error = check_all_fit(r, count);

    if (error == 0)
        error = check_known(r);
    /* A caller's choice among the pool values is cut by their positions, and not by its own. */
    count = least(count, own_list && want->pool_items.count != 0 ? view->capacity : want->limit);
    if (error == 0)
        error = gn_list_resolve(want, list, count, request);
    if (error < 0)
        return error;
    want->first_spare =
        want->pool_items.count != 0 ? want->pool_items.count : request->first_name + count;
    for (uint32_t i = 0; i < want->item_count; i++) {
        if (want->items[i].name != NO_NAME && want->items[i].name >= want->max)
            want->max = want->items[i].name + 1;
    }
    return check_entries(r);
}

static int limit_to_ports(const struct resolver *r)
{
    struct want *want = r->want;

    if (want->base == 0)
        return gn_reason(r->reason, -EINVAL,
                         "0 is no port; give a base or a list of ports, or name no pool");
    if (want->base > PORT_MAX || want->stride > PORT_MAX + 1 - want->base)
        return gn_reason(r->reason, -ERANGE, "the ports from %" PRIu64 " on pass 65535",
                         want->base);
    want->max = least(want->max, (PORT_MAX + 1 - want->base) / want->stride);
    return 0;
}

static int resolve_numbers(const struct resolver *r)
{
    const struct getname_request *request = r->request;
    struct want *want = r->want;
    uint64_t first = r->segment->block.first;
    /* An overflow that can be foreseen should not wait for the busy day that reaches it. */
    uint64_t highest = first + (request->max != 0 ? request->max - 1 : 0);
    uint64_t room = (INT64_MAX - request->base) / request->stride;

    if (request->share != 0)
        return gn_reason(r->reason, -EINVAL, "sharing needs a list of values");
    if (highest > room)
        return gn_reason(r->reason, -EOVERFLOW, REASON_OVERFLOW, highest);
    want->base = request->bare ? 0 : request->base + request->stride * first;
    want->stride = request->bare ? 0 : request->stride;
    want->max = least(or_endless(request->max), room - first + 1);

    int error = request->port ? limit_to_ports(r) : 0;

    want->limit = gn_want_limit(&r->segment->view, want->max);
    return error == 0 && want->bounded ? check_all_fit(r, want->max) : error;
}

/* The same for callers whose checks give the same answers, and 0 for a caller with no check. */
static uint64_t check_identity(const struct getname_request *request)
{
    if (!request->port)
        return request->check;
    return gn_hash_mix(gn_hash_mix(request->check, request->stride), gn_self_namespace("net")) | 1;
}

static int resolve_count(const struct resolver *r)
{
    const struct getname_request *request = r->request;
    struct want *want = r->want;
    uint32_t size = gn_want_size(want);
    uint32_t most = least(size, want->limit);

    if (!want->bounded && (request->keyed || request->count == GETNAME_ALL)) {
        return gn_reason(r->reason, -EINVAL, "%s needs a cap or a list of values; give a max",
                         request->keyed ? "a key" : "a count of all");
    }
    want->count = request->count == GETNAME_ALL ? most : (uint32_t)request->count;
    if (want->count > most) {
        return gn_reason(r->reason, -ERANGE,
                         "%" PRIu32 " are asked for, and there can never be more than %" PRIu32,
                         want->count, most);
    }
    want->start = size > 1 ? (uint32_t)(request->key % size) : 0;
    want->priority = (enum priority)request->priority;
    want->check = check_identity(request);
    want->slow_check = request->check != 0;
    // NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): no list is empty, and no limit 0
    want->picks = calloc(want->count, sizeof(*want->picks));
    want->verdicts = want->check != 0 ? calloc(size, sizeof(*want->verdicts)) : NULL;
    return want->picks == NULL || (want->check != 0 && want->verdicts == NULL) ? -ENOMEM : 0;
}

void gn_want_free(struct want *want)
{
    free(want->refusals);
    free(want->verdicts);
    free(want->picks);
    free(want->texts);
    free(want->parts);
    free(want->items);
    gn_items_free(&want->pool_items);
    *want = (struct want){.enclosing = want->enclosing, .enclosing_count = want->enclosing_count};
}

static int read_pool_values(struct resolver *r)
{
    struct pool_values values;
    int error = gn_pool_values_parse(r->segment, &values, &r->want->pool_items);

    r->pool_max = error == 0 && r->want->pool_items.count != 0 ? values.max : 0;
    return error;
}

/* All callers for ports in one pool must have the same stride, so in PORT_POOL it is 1. */
static int use_usual_ports(struct resolver *r, struct getname_request *usual)
{
    if (r->request->stride != 1)
        return gn_reason(r->reason, -EINVAL,
                         "the usual ports take no stride; for ranges of ports, give a pool and a "
                         "base of their own");
    *usual = *r->request;
    usual->base = FIRST_PORT;
    usual->max = least(PORTS, or_endless(usual->max));
    r->request = usual;
    return 0;
}

int gn_resolve(struct want *want, const struct getname_request *request,
               const struct segment *segment, struct reason *reason)
{
    struct resolver r = {want, request, segment, reason, .again = want->count != 0};
    struct getname_request usual_ports;
    bool had_items = want->items != NULL;

    gn_want_free(want);
    /* First, so that any change from here on makes the want stale. */
    want->edition = gn_want_edition(&segment->view);

    int error = read_pool_values(&r);
    bool listed = request->items.count != 0 || want->pool_items.count != 0;

    if (error == 0 && request->port && request->in_port_pool && request->base == 0 && !listed)
        error = use_usual_ports(&r, &usual_ports);
    if (error < 0)
        return error;
    /* The caller would take a number for one of the values that it has been waiting for. */
    if (had_items && !listed && !request->bare)
        return gn_reason(reason, -ENXIO, "the pool no longer has any values");
    want->bounded = listed || r.request->max != 0 || (uint32_t)want->edition != 0;
    error = listed ? resolve_list(&r) : resolve_numbers(&r);
    return error < 0 ? error : resolve_count(&r);
}
