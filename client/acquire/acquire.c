#include "acquire/acquire.h"

#include <stdlib.h>
#include <sysexits.h>

#include "acquire/wait.h"
#include "common/scope.h"
#include "options/hint.h"
#include "os/wait.h"
#include "output/report.h"

enum { NOTABLE_WAIT_MS = 100 }; /* --verbose does not give the length of a shorter wait */

static struct getname *open_pool(const struct options *options)
{
    const struct address *address = &options->address;
    unsigned flags = scope_flags(&address->scope) | GETNAME_DEFER |
                     (options->walk ? GETNAME_WALK : 0) |
                     (options->wiring == WIRING_PAPER ? GETNAME_WIRING_PAPER : 0) |
                     (options->wiring == WIRING_GRID ? GETNAME_WIRING_GRID : 0);
    struct getname *handle;
    int error = getname_open(&handle, address->pool, flags);

    if (error < 0)
        exit(report_pool_error(address, error));
    return handle;
}

static void report_taken(const struct options *options, const struct taken *taken, int64_t wait_ms)
{
    const char *pool = options->address.pool;

    if (wait_ms < NOTABLE_WAIT_MS)
        report("took %s in pool '%s'", taken->value, pool);
    else
        report("took %s in pool '%s' after %.1f s", taken->value, pool, (double)wait_ms / 1000);
}

struct taken take_name(const struct options *options, const char *label, struct owner owner)
{
    hint_at_similar_pool(&options->address);
    if (options->request.items.count != 0)
        hint_at_system_pool(&options->address);

    struct getname *handle = open_pool(options);

    getname_set_label(handle, options->label != NULL ? options->label : label);

    int64_t start = gn_clock_ms();
    int status = EX_OK;

    if (!wait_for_names(options, handle, owner, &status)) {
        getname_close(handle);
        exit(status);
    }

    struct taken taken = {.handle = handle};

    for (int i = 0; i < getname_count(handle); i++)
        taken_add(&taken, getname_name(handle, i), getname_value(handle, i));
    if (options->verbose)
        report_taken(options, &taken, gn_clock_ms() - start);
    return taken;
}
