/*
 * Finds the owner of a printed name: the process that is to hold it.
 *
 * The owner is the program that reads the name. If the name goes to a file or a terminal, the
 * owner is the script that sent it there. A fork of a shell counts as that shell if it runs
 * inside a $(...), or only to start a command (subshell.h). An .envrc counts as the shell that
 * loads it.
 *
 * Our parent is often the wrong answer. In $(getname | cat), $(timeout 5 getname) and Node's
 * execSync() it exits at once, and the name would be freed just as it is read. So we follow
 * our standard output through /proc, from each process to its parent, until some process reads
 * it. If /proc does not show where the output goes, there is no answer.
 */
#ifndef GETNAME_CLIENT_OWNER_OWNER_H
#define GETNAME_CLIENT_OWNER_OWNER_H

#include <stdbool.h>
#include <stdint.h>

struct owner {
    int32_t pid;   /* 0 if there is none, or it cannot be determined */
    bool in_doubt; /* it is a script, though the name may be meant to end with a subshell of it */
};

struct owner owner_find(void);

#endif
