/* Finding this process a record in a pool, with the dead swept out of the way. */
#ifndef GETNAME_JOIN_H
#define GETNAME_JOIN_H

#include "protocol/participant.h"

/* Leases p->me through `lease_fd`; -EAGAIN if the pool is at its capacity. */
int gn_join_first(struct participant *p, int lease_fd);
/* The same for one more record, which leaves p->me as it is. */
int gn_join_another(struct participant *p, int lease_fd, struct tenant *tenant);

#endif
