/*
 * Starts a child process, and lets the caller note the child's PID (to bind a name to it)
 * before the child runs anything.
 *
 * The fast way is that of posix_spawn(): the child shares our memory, and we sleep until it
 * calls exec, so the child can note its own PID. That needs a child that really shares our
 * memory, which valgrind and qemu do not provide, that is in our PID namespace, and that needs
 * little stack. Otherwise we fork, note the PID ourselves, and tell the child through a pipe when
 * it may go on.
 */
#ifndef GETNAME_CLIENT_CHILD_LAUNCH_H
#define GETNAME_CLIENT_CHILD_LAUNCH_H

#include <signal.h>
#include <sys/types.h>

struct launch {
    /*
     * Runs first, in the parent or in the child, with the child's PID as the parent sees it.
     * Returns 0, or a status with which the child exits at once.
     */
    int (*prepare)(pid_t pid, const void *context);
    /* Runs in the child. It calls exec, or returns the child's exit status. */
    int (*become)(const void *context);
    const void *context;
    size_t stack_size; /* the bytes of stack that the two functions need */
};

/* sigfillset(), but with signal 34, which musl keeps for itself and glibc calls SIGRTMIN. */
void launch_fill_signals(sigset_t *set);
/* Blocks all signals, and makes sure that children can be waited for. Call it before a launch. */
void launch_block_signals(void);
/* Undoes launch_block_signals(). A child calls it just before exec. */
void launch_restore_signals(void);

/* Returns the child's PID or -errno. */
pid_t launch_child(const struct launch *launch);
/* Likewise, but always forks. So prepare() runs in the parent, and become() need not call exec. */
pid_t launch_forked(const struct launch *launch);

/* execvp(), but a script with no #! line runs in /bin/sh even with musl. */
void launch_exec(char *const *argv);

#endif
