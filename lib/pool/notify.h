/*
 * Notifications, which are all that passes between clients and the daemon. A client
 * notifies the daemon when it has taken a record, and does not wait for the answer. If a
 * notification stays unanswered, later clients do their own sweeping.
 */
#ifndef GETNAME_POOL_NOTIFY_H
#define GETNAME_POOL_NOTIFY_H

#include "pool/segment.h"

/* For the daemon: marks the pool as served, until the segment's descriptor is closed. */
int gn_notify_listen(const struct segment *segment);
/* For the daemon: answers the pending notification. Call it before reading the records. */
void gn_notify_answer(const struct segment *segment);

void gn_notify_daemon(const struct segment *segment);
/* Whether a daemon serves the pool and is keeping up. */
bool gn_notify_answered(const struct segment *segment);

#endif
