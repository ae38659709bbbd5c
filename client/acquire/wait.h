/* Serving one request: waiting in the queue, checking the values, and reporting on the way. */
#ifndef GETNAME_CLIENT_ACQUIRE_WAIT_H
#define GETNAME_CLIENT_ACQUIRE_WAIT_H

#include "getname.h"
#include "options/options.h"
#include "owner/owner.h"

/*
 * Returns true once the handle holds names whose values have passed any check. Otherwise it
 * reports why not, and sets the exit status. Unless the owner's PID is 0, the wait ends if that
 * process exits.
 */
bool wait_for_names(const struct options *options, struct getname *handle, struct owner owner,
                    int *status);

#endif
