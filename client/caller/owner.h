/*
 * Whose is a printed name?
 *
 * Not simply the parent's. In $(getname 2>/dev/null), $(getname | cat) and
 * $(timeout 5 getname) the parent exits at once, and the name would be freed
 * as it is read. The owner is the first process up the line that does more
 * than relay output: in a command substitution, the shell that reads it.
 */
#ifndef GETNAME_CLIENT_OWNER_H
#define GETNAME_CLIENT_OWNER_H

#include <stdint.h>

/* Returns its PID, or 0 if that cannot be told. */
int32_t owner_find(void);

#endif
