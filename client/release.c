/* getname release VALUE */
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sysexits.h>
#include <unistd.h>

#include "actions.h"
#include "caller/ancestor.h"
#include "report.h"
#include "unbind.h"

/* Of equal values, the nearest script's goes first: its rank is its depth. */
enum { RANK_THIRD_PARTY = INT_MAX - 1, RANK_FORCED = INT_MAX };

struct release {
    const struct options *options;
    const char *value;
};

static bool matches(const struct holding *holding, void *context)
{
    const struct release *release = context;
    const struct mapping *mapping = &release->options->mapping;

    /* A holder of release 1.0 has only its name on record. */
    if (!holding->valued &&
        mapping_name(mapping, release->value, (uint32_t)holding->name) == holding->name)
        return true;
    return (holding->valued || !mapping_given(mapping)) &&
           strcmp(holding->value, release->value) == 0;
}

/* Only for one who insists: a stale release of some value must not hit a name that looks like it.
 */
static bool matches_by_name(const struct holding *holding, void *context)
{
    const struct release *release = context;

    return mapping_name(&release->options->mapping, release->value, 0) == holding->name;
}

/* A script that releases twice must not take the name from whoever got it in between. */
static int rank(const struct holding *holding, void *context)
{
    const struct release *release = context;
    const struct options *options = release->options;
    int refusal = options->force ? RANK_FORCED : -ESRCH;

    if (holding->binding == BINDING_COMMAND)
        return options->force ? RANK_FORCED : -EBUSY;
    if (options->pid != 0)
        return holding->pid == options->pid ? 0 : refusal;

    int depth = ancestor_depth(holding->pid);

    if (depth >= 0)
        return depth;
    if (holding->binding == BINDING_OTHER && (geteuid() == holding->uid || geteuid() == 0))
        return RANK_THIRD_PARTY;
    return refusal;
}

static int release_one(const struct options *options, const char *value)
{
    struct release release = {.options = options, .value = value};
    const char *pool = options->address.pool;
    int error = gn_unbind(&options->address, &(struct unbind_choice){matches, rank, &release});

    if (error == -ENOENT && options->force && !mapping_given(&options->mapping))
        error =
            gn_unbind(&options->address, &(struct unbind_choice){matches_by_name, rank, &release});
    if (error == 0)
        return EX_OK;
    switch (error) {
    case -ENOENT:
        report("'%s' is not held in pool '%s'; see 'getname list'", value, pool);
        return EX_NOINPUT;
    case -EBUSY:
        report("'%s' in pool '%s' is held by a running program; end that to free it", value, pool);
        return EX_NOPERM;
    case -ESRCH:
        report("'%s' in pool '%s' is held for another process; name it with --pid, or use --force",
               value, pool);
        return EX_NOPERM;
    default:
        return report_pool_error(&options->address, error);
    }
}

/* Reads the operand, all of which must make sense before any of it is released. */
static int read_values(const struct options *options, struct items *values)
{
    if (gn_items_parse(values, options->operand) < 0 || values->count == 0) {
        report("'%s' is no name's value; give what getname printed", options->operand);
        return EX_USAGE;
    }
    for (uint32_t i = 0; mapping_given(&options->mapping) && i < values->count; i++) {
        if (mapping_name(&options->mapping, values->text[i], 0) < 0) {
            report("'%s' is no name's value under this --base, --stride or --values; omit them",
                   values->text[i]);
            return EX_USAGE;
        }
    }
    return EX_OK;
}

int action_release(const struct options *options)
{
    struct items values = {0};
    int status = read_values(options, &values);

    for (uint32_t i = 0; status != EX_USAGE && i < values.count; i++) {
        int one = release_one(options, values.text[i]);

        status = status != EX_OK ? status : one;
    }
    gn_items_free(&values);
    return status;
}
