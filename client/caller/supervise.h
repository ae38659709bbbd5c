/*
 * Waiting for a child so that the parent is not noticed: signals pass through it
 * once, and it stops when the child does.
 *
 * The child stays in our process group, so that the terminal, pipelines and
 * job control treat it as they would have without us.
 */
#ifndef GETNAME_CLIENT_SUPERVISE_H
#define GETNAME_CLIENT_SUPERVISE_H

#include <sys/types.h>

/*
 * Returns the child's status as a shell gives it. If Ctrl-C ended it, *die_of is
 * SIGINT: a shell abandons its script only if we die of that signal too.
 * All signals must be blocked, as launch_child() leaves them.
 */
int supervise_wait(pid_t child, int *die_of);
/* Takes a signal's default action, blocked or not. */
void supervise_raise(int signal_number);

#endif
