/* The names under which ps(1) shows the forks of getname. */
#ifndef GETNAME_CLIENT_CHILD_TITLE_H
#define GETNAME_CLIENT_CHILD_TITLE_H

#include <stdbool.h>
#include <sys/types.h>

#define TITLE_KEEPER "orphan-keeper" /* owner/ancestor.c has this text too */
#define TITLE_MONITOR "check-monitor"
#define TITLE_RELAY "terminal-relay"

/*
 * Replaces this process's name and command line, which overwrites the strings of main()'s argv.
 * Each fork has work to do after getname is killed, so `pkill -9 getname` and
 * `pkill -9 -f train.py` must not match the fork.
 */
void title_set(const char *title);
bool title_is(pid_t pid, const char *title);

#endif
