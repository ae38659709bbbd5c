/*
 * Whose is a printed name?
 *
 * It is held by the program that reads it, or if none does, by the script that
 * sent it to a file or a terminal. What runs in a shell's $(...) without exec
 * is part of that shell, and an .envrc is part of whoever loads it.
 *
 * The parent will not do: in $(getname | cat), $(timeout 5 getname) and Node's
 * execSync() it exits at once, and the name would be freed as it is read. So we
 * follow our output upwards until it ends. Where it leaves our sight, we do not
 * guess.
 */
#ifndef GETNAME_CLIENT_OWNER_H
#define GETNAME_CLIENT_OWNER_H

#include <stdint.h>

/* Returns its PID, or 0 if that cannot be told. */
int32_t owner_find(void);

#endif
