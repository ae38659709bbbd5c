/*
 * The one exception to the queue's order.
 *
 * A name that an ancestor of a waiting command holds, be it the calling script or an enclosing
 * job, stays held until the command has been served. An earlier waiter that needs this name must
 * therefore not hold the command back, or both would wait for ever. The library applies that rule;
 * this file tells it which names those are.
 */
#ifndef GETNAME_CLIENT_ACQUIRE_ENCLOSING_H
#define GETNAME_CLIENT_ACQUIRE_ENCLOSING_H

#include <stdbool.h>

#include "getname.h"

/*
 * Declares, for the handle's present or next request, the names that are held by this process, by
 * `owner` unless that is 0, or by their ancestors. Returns whether there are any.
 */
bool enclosing_declare(struct getname *handle, pid_t owner);

#endif
