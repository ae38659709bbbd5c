#include "caller/launch.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <sysexits.h>
#include <unistd.h>

enum { STACK_ALIGNMENT = 64 };

struct child {
    const struct launch *launch;
    struct sigaction inherited_sigchld;
    sigset_t inherited_mask;
    char *stack;
    pid_t pid;    /* the kernel writes it, in our memory alone and as we number it */
    bool sharing; /* the child has found that it sees the same */
};

static int become(const struct child *child)
{
    sigaction(SIGCHLD, &child->inherited_sigchld, NULL);
    sigprocmask(SIG_SETMASK, &child->inherited_mask, NULL);
    return child->launch->become(child->launch->context);
}

static int be_sharing_child(void *context)
{
    struct child *child = context;

    if (child->pid != getpid())
        return 0;
    child->sharing = true;

    int status = child->launch->record(child->pid, child->launch->context);

    return status != 0 ? status : become(child);
}

/* Returns 0, with nothing run, where this way does not work. */
static pid_t start_sharing(struct child *child)
{
    /* This is missing if our child would found a PID namespace, which could have no second. */
    if (access("/proc/self/ns/pid_for_children", F_OK) < 0)
        return 0;

    size_t size = (child->launch->stack_size / STACK_ALIGNMENT + 1) * STACK_ALIGNMENT;

    child->stack = aligned_alloc(STACK_ALIGNMENT, size);
    if (child->stack == NULL)
        return 0;

    pid_t pid = clone(be_sharing_child, child->stack + size,
                      CLONE_VM | CLONE_VFORK | CLONE_PARENT_SETTID | SIGCHLD, child, &child->pid);

    free(child->stack);
    if (pid > 0 && !child->sharing)
        waitpid(pid, NULL, 0);
    return child->sharing ? pid : 0;
}

static pid_t start_forked(const struct child *child)
{
    unsigned char status = EX_OSERR;
    int word[2];

    if (pipe2(word, O_CLOEXEC) < 0)
        return -errno;

    pid_t pid = fork();

    if (pid == 0) {
        close(word[1]);
        _exit(read(word[0], &status, 1) == 1 && status == 0 ? become(child) : status);
    }
    if (pid < 0) {
        pid = -errno;
    } else {
        status = (unsigned char)child->launch->record(pid, child->launch->context);
        if (write(word[1], &status, 1) != 1)
            kill(pid, SIGKILL);
    }
    close(word[0]);
    close(word[1]);
    return pid;
}

pid_t launch_child(const struct launch *launch)
{
    static struct child child; /* where valgrind finds the stack of a child that gives up */
    struct sigaction standard = {.sa_handler = SIG_DFL};
    sigset_t all;

    child = (struct child){.launch = launch};
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, &child.inherited_mask);
    /* While SIGCHLD is ignored, the kernel throws the child's status away. */
    sigaction(SIGCHLD, &standard, &child.inherited_sigchld);

    pid_t pid = start_sharing(&child);

    return pid != 0 ? pid : start_forked(&child);
}
