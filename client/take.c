#include "take.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <sysexits.h>
#include <unistd.h>

#include "report.h"

static struct getname *open_pool(const struct options *options)
{
    const struct address *address = &options->address;
    struct pool_settings settings = gn_create_defaults(&address->scope);
    struct getname *handle;

    settings.blueprint.wiring = options->wiring;

    int error = gn_handle_open(&handle, address, &settings, options->walk);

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

static int acquire(const struct options *options, struct getname *handle)
{
    int name = options->max == 0 ? getname_acquire(handle) : -EAGAIN;

    /* Without --max, it is the pool's ceiling that stands in the way. */
    if (name == -EAGAIN) {
        name = getname_acquire_below(handle, options->max != 0 ? (int)options->max : INT_MAX,
                                     (int)options->timeout_ms);
    }
    return name;
}

static int report_no_name(const struct options *options, struct getname *handle, int error)
{
    if (error != -EAGAIN && error != -ETIMEDOUT)
        return report_pool_error(&options->address, error);

    uint32_t cap = gn_queue_limit(&handle->participant.segment.view,
                                  options->max != 0 ? options->max : INT_MAX);

    report("pool '%s' is full: %s name below %" PRIu32 "%s", options->address.pool,
           error == -EAGAIN ? "there is no free" : "timed out waiting for a", cap,
           error == -EAGAIN ? "" : " to come free");
    return options->conflict_status;
}

static char *value_of(const struct options *options, uint32_t name)
{
    char *value = mapping_value(&options->mapping, name);

    if (value == NULL) {
        report("the value for name %" PRIu32 " overflows 64 bits; lower --base, --stride or --max",
               name);
    }
    return value;
}

struct taken take_name(const struct options *options, const char *label)
{
    /* An overflow that can be foreseen should not wait for the busy day that reaches it. */
    char *highest = value_of(options, options->max != 0 ? options->max - 1 : 0);

    if (highest == NULL)
        exit(EX_USAGE);
    free(highest);

    struct taken taken = {.handle = open_pool(options)};

    getname_set_label(taken.handle, options->label != NULL ? options->label : label);

    int name = acquire(options, taken.handle);

    if (name >= 0)
        taken.value = value_of(options, (uint32_t)name);
    if (taken.value == NULL) {
        int status = name < 0 ? report_no_name(options, taken.handle, name) : EX_USAGE;

        take_close(&taken);
        exit(status);
    }
    taken.index = mapping_value(&(struct mapping){.stride = 1}, (uint32_t)name);
    return taken;
}

void take_close(struct taken *taken)
{
    getname_close(taken->handle);
    free(taken->value);
    free(taken->index);
}

void take_undo(struct taken *taken)
{
    /* Time has passed, in which the segment may have been cut short. */
    if (gn_segment_check(&taken->handle->participant.segment) == 0)
        getname_release(taken->handle);
    take_close(taken);
}
