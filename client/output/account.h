/*
 * Users' names. A static program cannot load the NSS modules that know the users of LDAP and the
 * like, so with --enable-static-command these calls read /etc/passwd, and then ask getent(1).
 */
#ifndef GETNAME_CLIENT_OUTPUT_ACCOUNT_H
#define GETNAME_CLIENT_OUTPUT_ACCOUNT_H

#include <stdbool.h>
#include <sys/types.h>

/* Returns a user's name or else number, not escaped. The text lasts until the next call. */
const char *account_name(uid_t uid);
/* Returns false if there is no user of that name. */
bool account_find(const char *name, uid_t *uid);

#endif
