/* getname release VALUE: gives back a printed name. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>
#include <unistd.h>

#include "admin/unbind.h"
#include "commands/commands.h"
#include "common/helper.h"
#include "keep/keep.h"
#include "output/kept.h"
#include "output/report.h"
#include "owner/ancestor.h"

/*
 * If several holders have the value, the holder with the lowest rank is released. The rank of
 * an ancestor is its distance from us, so the nearest script comes first, and these two come
 * last.
 */
enum { RANK_THIRD_PARTY = INT_MAX - 1, RANK_FORCED = INT_MAX };

struct release {
    const struct options *options;
    const char *value;
};

static bool matches(const struct getname_entry *holder, void *context)
{
    const struct release *release = context;
    const struct request *request = &release->options->request;

    /* Release 1.0 does not publish a value, so work out the name from the options. */
    if (!holder->valued &&
        request_name_of(request, release->value, (uint32_t)holder->name) == holder->name)
        return true;
    return (holder->valued || !request_has_values(request)) &&
           strcmp(holder->value, release->value) == 0;
}

/*
 * Takes the operand for a bare name. This is only for --force: otherwise a repeated release of
 * the value 1 could free name 1, which stands for another value.
 */
static bool matches_by_name(const struct getname_entry *holder, void *context)
{
    const struct release *release = context;

    return request_name_of(&release->options->request, release->value, 0) == holder->name;
}

/*
 * Ranks a holder, or returns the error with which to refuse. The names of other scripts are
 * refused, because a script that releases twice would otherwise free the next holder's name.
 */
static int rank(const struct getname_entry *holder, void *context)
{
    const struct release *release = context;
    const struct options *options = release->options;
    int refusal = options->force ? RANK_FORCED : -ESRCH;

    /* Release 1.2 binds a keeper as a caller. */
    if (holder->binding == BINDING_COMMAND || is_helper(holder->bound_pid))
        return options->force ? RANK_FORCED : -EBUSY;
    if (kept_is(holder))
        return options->force ? RANK_FORCED : -EDOM;
    if (options->pid != 0)
        return holder->bound_pid == options->pid ? 0 : refusal;

    int depth = ancestor_depth(holder->bound_pid);

    /* PID 1 is everybody's ancestor, so being below it gives no right to what others gave it. */
    if (depth >= 0 && (holder->bound_pid != 1 || holder->binding != BINDING_OTHER))
        return depth;
    if (holder->binding == BINDING_OTHER && (geteuid() == holder->uid || geteuid() == 0))
        return RANK_THIRD_PARTY;
    return refusal;
}

static int release_one(const struct options *options, const char *value)
{
    struct release release = {.options = options, .value = value};
    const char *pool = options->address.pool;
    int error = gn_unbind(&options->address, &(struct unbind_choice){matches, rank, &release});

    if (error == -ENOENT && options->force && !request_has_values(&options->request))
        error =
            gn_unbind(&options->address, &(struct unbind_choice){matches_by_name, rank, &release});
    if (error == 0)
        return EX_OK;
    switch (error) {
    case -ENOENT:
        report("'%s' is not held in pool '%s'; 'list' in place of 'release' shows what is", value,
               pool);
        return EX_NOINPUT;
    case -EBUSY:
        report("'%s' in pool '%s' is held by a running program; end that to free it", value, pool);
        return EX_NOPERM;
    case -EDOM:
        report("'%s' in pool '%s' is kept for a path, which 'list' shows; " KEPT_ADVICE, value,
               pool);
        return EX_NOPERM;
    case -ESRCH:
        report("'%s' in pool '%s' is held for another process; name it with --pid, or use --force",
               value, pool);
        return EX_NOPERM;
    default:
        return report_pool_error(&options->address, error);
    }
}

/* Parses the operand. Nothing is released unless every value in it is valid. */
static int read_values(const struct options *options, struct items *values)
{
    char *operand = must_have(strdup(options->operand));

    gn_items_replace_invisible(operand);

    int error = gn_items_parse(values, operand);

    free(operand);
    if (error < 0 || values->count == 0) {
        report("'%s' is no name's value; give what getname printed", options->operand);
        return EX_USAGE;
    }
    for (uint32_t i = 0; request_has_values(&options->request) && i < values->count; i++) {
        if (request_name_of(&options->request, values->text[i], 0) < 0) {
            report("'%s' is no name's value under this --base, --stride or --values; omit them",
                   values->text[i]);
            return EX_USAGE;
        }
    }
    return EX_OK;
}

int action_release(const struct options *options)
{
    if (options->keep_for != NULL)
        return keep_release(options);

    struct items values = {0};
    int status = read_values(options, &values);

    for (uint32_t i = 0; status != EX_USAGE && i < values.count; i++) {
        int result = release_one(options, values.text[i]);

        status = status != EX_OK ? status : result;
    }
    gn_items_free(&values);
    return status;
}
