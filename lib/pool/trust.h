/* Whose segments to trust. Anybody can create a file in /dev/shm under another user's pool name. */
#ifndef GETNAME_TRUST_H
#define GETNAME_TRUST_H

#include <sys/stat.h>

#include "pool/address.h"

/*
 * Accepts a regular file that the caller or root owns. In the system scope the owner may
 * also be the service's account, or $GETNAME_TRUST_UID. Returns -EPERM for any other
 * owner, and -EPROTO for any other type of file.
 */
int gn_trust(const struct scope *scope, const struct stat *status);

#endif
