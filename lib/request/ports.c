#include "request/ports.h"

#include <errno.h>

#include "os/port.h"

/* Returns the first port of the range that is in use, 0 if none is, or an error. */
static int first_busy(uint64_t first, uint64_t count, struct reason *reason)
{
    for (uint64_t port = first; port < first + count; port++) {
        int busy = gn_port_busy((uint16_t)port);

        if (busy < 0) {
            return gn_reason(reason, busy == -EACCES ? -EADDRNOTAVAIL : busy,
                             "cannot bind port %" PRIu64 " to see whether it is free%s", port,
                             busy == -EACCES ? ": that needs privileges" : "");
        }
        if (busy > 0)
            return (int)port;
    }
    return 0;
}

int gn_ports_check(struct want *want, uint64_t stride, struct reason *reason)
{
    int result = 0;

    for (uint32_t i = 0; i < want->picked && result >= 0; i++) {
        uint32_t index = want->picks[i].index;
        int busy = first_busy(gn_want_key(want, index), stride, reason);

        if (busy != 0) {
            gn_want_refuse(want, index);
            result = busy;
        }
    }
    return result;
}
