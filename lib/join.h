/* Finding a vacant record for this process, and sweeping dead processes out of the way first. */
#ifndef GETNAME_JOIN_H
#define GETNAME_JOIN_H

#include "protocol/handle.h"

/* Locks a record through `lock_fd`, and makes it h->me. -EAGAIN if the pool is at its capacity. */
int gn_join_first(struct handle *h, int lock_fd);
/* The same for an extra record. h->me stays as it is. */
int gn_join_another(struct handle *h, int lock_fd, struct record_ref *ref);

#endif
