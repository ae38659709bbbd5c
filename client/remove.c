/* getname remove */
#include "remove.h"

#include <errno.h>
#include <sysexits.h>

#include "actions.h"
#include "report.h"

int action_remove(const struct options *options)
{
    int error = gn_remove(&options->address);

    if (error == -EBUSY) {
        report("pool '%s' is in use; end its users first, which 'getname list' shows",
               options->address.pool);
        return EX_TEMPFAIL;
    }
    return error < 0 ? report_pool_error(&options->address, error) : EX_OK;
}
