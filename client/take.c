#include "take.h"

#include <errno.h>
#include <stdlib.h>
#include <sysexits.h>

#include "hint.h"
#include "obstacle.h"
#include "os/wait.h"
#include "report.h"

enum { QUIET_MS = 1000 }; /* a wait that is shorter goes without saying */

static struct getname_request *spell_request(const struct options *options)
{
    const struct mapping *mapping = &options->mapping;
    struct getname_request *request;
    bool failed = getname_request_new(&request) < 0 ||
                  getname_request_set_max(request, (int)options->max) < 0 ||
                  getname_request_set_count(request, options->count) < 0 ||
                  getname_request_set_key(request, options->key) < 0 ||
                  getname_request_set_port(request, options->port) < 0;

    if (mapping->base != 0 || mapping->stride != 1)
        failed = failed || getname_request_set_scale(request, mapping->base, mapping->stride) < 0;
    for (uint32_t i = 0; i < mapping->items.count; i++)
        failed = failed || getname_request_add_value(request, mapping->items.text[i]) < 0;
    /* The options have been checked, so only memory can be lacking. */
    return must_have(failed ? NULL : request);
}

static struct getname *open_pool(const struct options *options)
{
    static const unsigned wirings[WIRINGS] = {
        [WIRING_PAPER] = GETNAME_WIRING_PAPER, [WIRING_GRID] = GETNAME_WIRING_GRID};
    const struct address *address = &options->address;
    unsigned flags = wirings[options->wiring] | (options->walk ? GETNAME_WALK : 0) |
                     (address->scope.system ? GETNAME_SYSTEM : 0);
    struct getname *handle;
    int error = getname_open(&handle, address->pool, flags);

    if (error == -EAGAIN) {
        fail(options->conflict_status,
             "pool '%s' is full: it has as many holders and waiters as its capacity admits; "
             "raise 'capacity' in getnamed.conf",
             address->pool);
    }
    if (error < 0)
        exit(report_pool_error(address, error));
    return handle;
}

static int take(const struct options *options, struct getname *handle,
                const struct getname_request *request)
{
    int64_t timeout_ms = options->timeout_ms;

    if (timeout_ms >= 0 && timeout_ms < QUIET_MS)
        return getname_take(handle, request, timeout_ms);

    int64_t start = gn_clock_ms();
    int result = getname_wait(handle, request, QUIET_MS);

    if (result != -EINPROGRESS)
        return result;
    obstacle_report_wait(options, handle);
    if (timeout_ms >= 0) {
        int64_t spent = gn_clock_ms() - start;

        timeout_ms = spent < timeout_ms ? timeout_ms - spent : 1;
    }
    return getname_take(handle, request, timeout_ms);
}

static int report_no_name(const struct options *options, const struct getname *handle, int error)
{
    /* Whoever may wait hears -EAGAIN only if there is no room to wait in. */
    if (error == -ETIMEDOUT || (error == -EAGAIN && options->timeout_ms == 0)) {
        obstacle_report_full(options, handle);
        return options->conflict_status;
    }
    switch (-error) {
    case EAGAIN:
    case EADDRNOTAVAIL:
    case EINVAL:
    case ENXIO:
    case EOPNOTSUPP:
    case EOVERFLOW:
    case ERANGE:
        report("pool '%s': %s", options->address.pool, getname_explain(handle));
        return error == -EAGAIN ? options->conflict_status : EX_USAGE;
    default:
        return report_pool_error(&options->address, error);
    }
}

static struct taken join_names(struct getname *handle)
{
    struct draft values;
    struct draft names;

    draft_begin(&values);
    draft_begin(&names);
    for (int i = 0; i < getname_count(handle); i++) {
        fprintf(values.out, "%s%s", i == 0 ? "" : ",", getname_value(handle, i));
        fprintf(names.out, "%s%d", i == 0 ? "" : ",", getname_name(handle, i));
    }
    return (struct taken){
        .handle = handle, .value = draft_end(&values), .index = draft_end(&names)};
}

struct taken take_name(const struct options *options, const char *label)
{
    hint_at_lump(&options->address, &options->mapping.items);
    hint_at_namesake(&options->address);

    struct getname *handle = open_pool(options);
    struct getname_request *request = spell_request(options);

    getname_set_label(handle, options->label != NULL ? options->label : label);

    int result = take(options, handle, request);
    int status = result < 0 ? report_no_name(options, handle, result) : EX_OK;

    getname_request_free(request);
    if (result < 0) {
        getname_close(handle);
        exit(status);
    }
    return join_names(handle);
}

void take_close(struct taken *taken)
{
    getname_close(taken->handle);
    free(taken->value);
    free(taken->index);
}
