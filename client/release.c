/* getname release NAME */
#include <errno.h>
#include <sysexits.h>
#include <unistd.h>

#include "actions.h"
#include "caller/ancestor.h"
#include "report.h"
#include "unbind.h"

/* A script that releases twice must not take the name from whoever got it in between. */
static int consent(const struct bound_name *bound, const void *context)
{
    const struct options *options = context;

    if (options->force)
        return 0;
    if (bound->binding == BINDING_COMMAND)
        return -EBUSY;
    if (options->pid != 0)
        return bound->pid == options->pid ? 0 : -ESRCH;
    if (bound->binding == BINDING_OTHER && (geteuid() == bound->uid || geteuid() == 0))
        return 0;
    return ancestor_is(bound->pid) ? 0 : -ESRCH;
}

int action_release(const struct options *options)
{
    const char *value = options->operand;
    const char *pool = options->address.pool;
    int name = mapping_name(&options->mapping, value, 0);
    int refusal = -ENOENT;

    if (name < 0) {
        fail(EX_USAGE,
             "'%s' is no name's value; give the --base, --stride or --values that made it", value);
    }
    for (; name >= 0; name = mapping_name(&options->mapping, value, (uint32_t)name + 1)) {
        int error = gn_unbind(&options->address, (uint32_t)name, consent, options);

        if (error == 0)
            return EX_OK;
        if (error != -ENOENT)
            refusal = error;
    }
    switch (refusal) {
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
        return report_pool_error(&options->address, refusal);
    }
}
