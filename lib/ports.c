/* The public call that chooses the pool for ports. */
#include <fcntl.h>

#include "internal.h"
#include "pool/values.h"

/* Whether a request for ports with no base or list would get ports from this pool's settings. */
static bool has_own_values(const struct address *address)
{
    struct segment segment;
    struct pool pool;

    if (gn_pool_visit(&pool, &segment, address, O_RDONLY) < 0)
        return false;

    bool found = gn_pool_values_present(&segment.view) || segment.block.first != 0;

    gn_segment_unmap(&segment);
    gn_pool_close(&pool);
    return found;
}

int getname_choose_port_pool(const char **pool, unsigned *flags)
{
    struct address usual;
    struct address ports;
    int error = pool != NULL && flags != NULL ? gn_api_address(&usual, *pool, *flags) : -EINVAL;

    if (error < 0 || has_own_values(&usual))
        return error;
    gn_address_make(&ports, &usual.scope, PORT_POOL);
    if (*flags == 0)
        gn_address_prefer_system(&ports);
    *pool = PORT_POOL;
    *flags = ports.scope.system ? GETNAME_SYSTEM : *flags;
    return 1;
}
