/*
 * Job control for a command that makes a process group of its own, as timeout(1) does.
 *
 * An interactive shell makes the first process of a job the leader of a new process group, and
 * gives the terminal to that group. For such a leader, setpgid(0, 0) changes nothing. But when
 * getname is the leader, the same call moves the command out of the job: Ctrl-C no longer reaches
 * the command, and it may not read the terminal. This module makes the two groups act as one:
 *
 * - A signal that the terminal sends to either group is passed on to the other. To receive the
 *   signals of the command's group, getname puts a small process into it, the relay.
 * - If one group is stopped for using the terminal while the other has it, the terminal is handed
 *   over and the group is continued. That serves `getname -- timeout 9 cat | less`.
 *
 * The kernel does not report setpgid(), so getname polls for it. Where getname does not lead a job
 * on a terminal, a bare command would have left the group too, and this module does nothing.
 */
#ifndef GETNAME_CLIENT_CHILD_TERMINAL_H
#define GETNAME_CLIENT_CHILD_TERMINAL_H

#include <stdbool.h>
#include <sys/types.h>

struct terminal {
    int fd;      /* the controlling terminal if getname leads a job on it, or else -1 */
    pid_t group; /* the command's own process group, or 0 while it is in ours */
    pid_t relay; /* or 0; it stays after the relay has ended, whose signals may still be pending */
    int poll_ms;
};

struct terminal terminal_open(void);
/* In how many milliseconds terminal_follow() is due, or -1. */
int terminal_timeout(const struct terminal *terminal);
/* Tests whether the command has made its own group, and if so connects that group to ours. */
void terminal_follow(struct terminal *terminal, pid_t command);
/* Once the command has ended: ends the relay, and takes the terminal back. */
void terminal_disconnect(struct terminal *terminal);

/* Gives the terminal to the command's group, if our group has it and is not a pipeline. */
void terminal_lend(const struct terminal *terminal);
/* Takes the terminal from the command's group, if that has it. */
void terminal_reclaim(const struct terminal *terminal);
/* For a signal from the terminal: returns true if it was a request for the terminal, now met. */
bool terminal_serve(const struct terminal *terminal, int signal_number);

/* Whether `pid` is a relay: ours, or that of a getname which we run. */
bool terminal_is_relay(const struct terminal *terminal, pid_t pid);
/* Whether getname leads a job that a shell has in the foreground and could continue. */
bool terminal_in_foreground(const struct terminal *terminal);
/* Whether getname leads a job of a shell with job control. */
bool terminal_has_shell(const struct terminal *terminal);

#endif
