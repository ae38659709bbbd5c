/*
 * Starting a child that is on record before it runs anything.
 *
 * The cheap way is that of posix_spawn(): the child shares our memory, and we
 * sleep until it execs, so it can put itself on record. That takes a child that
 * really shares our memory, which valgrind and qemu do not give, and our PID
 * namespace. Failing either we fork, and the child waits for our word.
 */
#ifndef GETNAME_CLIENT_LAUNCH_H
#define GETNAME_CLIENT_LAUNCH_H

#include <sys/types.h>

struct launch {
    /* Runs first, in either process, with the child's PID as we see it. 0, or an exit status. */
    int (*record)(pid_t pid, const void *context);
    /* Runs in the child. It execs, or returns an exit status. */
    int (*become)(const void *context);
    const void *context;
    size_t stack_size; /* that the two need */
};

/* Returns the child's PID or -errno, and leaves our signals blocked. */
pid_t launch_child(const struct launch *launch);

#endif
