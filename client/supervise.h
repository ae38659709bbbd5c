/*
 * Running a child so that the parent is not noticed: signals pass through it
 * once, and it stops when the child does.
 *
 * The child stays in our process group, so that the terminal, pipelines and
 * job control treat it as they would have without us.
 */
#ifndef GETNAME_CLIENT_SUPERVISE_H
#define GETNAME_CLIENT_SUPERVISE_H

#include <stdbool.h>
#include <sys/types.h>

struct child {
    pid_t pid;
    int gate[2];
};

/* Forks a child that waits at a gate, and then exits with body(argv). Blocks our signals. */
int supervise_start(struct child *child, int (*body)(char **argv), char **argv);
/* Lets the child proceed, or makes it exit. It also exits if we die first. */
void supervise_open_gate(struct child *child, bool proceed);
/*
 * Returns the child's status as a shell gives it. If Ctrl-C ended it, *die_of is
 * SIGINT: a shell abandons its script only if we die of that signal too.
 */
int supervise_wait(const struct child *child, int *die_of);
/* Takes a signal's default action, blocked or not. */
void supervise_raise(int signal_number);

#endif
