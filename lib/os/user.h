/* Which user the calling process belongs to, whatever its user namespace calls that user. */
#ifndef GETNAME_OS_USER_H
#define GETNAME_OS_USER_H

#include <stdbool.h>
#include <stdint.h>

#define USER_UNKNOWN UINT32_MAX

/*
 * The effective user ID, as it is outside the caller's user namespace. So the root of a rootless
 * container is the user who started it. USER_UNKNOWN if that cannot be told, as in a namespace
 * within such a container.
 */
uint32_t gn_self_user(void);
/* Whether the caller is root, and in no user namespace. */
bool gn_self_is_root(void);

#endif
