/* Taking names from a pool as the options ask, for a command to run or for printing. */
#ifndef GETNAME_CLIENT_ACQUIRE_ACQUIRE_H
#define GETNAME_CLIENT_ACQUIRE_ACQUIRE_H

#include "acquire/held.h"
#include "options/options.h"
#include "owner/owner.h"

/*
 * Opens the pool and takes the names, waiting for them if the options allow it. If they cannot be
 * had, it prints the reason and exits. Listings show `label`, unless --label was given. Unless
 * the owner's PID is 0, the names are meant for that process, and the wait ends if it exits.
 */
struct taken take_name(const struct options *options, const char *label, struct owner owner);

#endif
