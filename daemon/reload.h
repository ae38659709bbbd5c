/*
 * A reload that can be waited for: SIGHUP with a value, answered by a signal
 * that carries the outcome. It needs no socket, and works for the daemon's user and root.
 */
#ifndef GETNAME_DAEMON_RELOAD_H
#define GETNAME_DAEMON_RELOAD_H

#include <sys/signalfd.h>

/* Has the daemon with that PID reload, and waits. Logs a failure, and returns an exit status. */
int reload_request(const char *pid_text);
/* Gives that status to the sender of a SIGHUP, if it waits for one. */
void reload_answer(const struct signalfd_siginfo *request, int status);

#endif
