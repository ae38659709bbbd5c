/* /dev/shm is open to all, so anybody can plant a segment under another's name. */
#ifndef GETNAME_TRUST_H
#define GETNAME_TRUST_H

#include <sys/stat.h>

#include "pool/address.h"

/*
 * Accepts a regular file of the caller's or root's or, in the system scope, of
 * the service's account or of $GETNAME_TRUST_UID. -EPERM for another owner,
 * -EPROTO for another kind.
 */
int gn_trust(const struct scope *scope, const struct stat *status);

#endif
