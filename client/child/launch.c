#include "child/launch.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/wait.h>
#include <sysexits.h>
#include <unistd.h>

#include "os/file.h"
#include "os/kernel.h"
#include "os/self.h"

/* Static, since only the pages that are touched cost anything. */
static _Alignas(64) char child_stack[256 * 1024];

struct child {
    const struct launch *launch;
    /*
     * The kernel writes this into the parent's memory alone, so only a child that shares the memory
     * can see it. CLONE_PARENT_SETTID would not do, since qemu writes that in both processes.
     */
    int pidfd;
    bool sharing; /* the child has seen it */
};

static struct sigaction inherited_sigchld;
static sigset_t inherited_mask;

void launch_fill_signals(sigset_t *set)
{
    memset(set, 0xff, sizeof(*set));
}

void launch_block_signals(void)
{
    struct sigaction standard = {.sa_handler = SIG_DFL};
    sigset_t all;

    launch_fill_signals(&all);
    sigprocmask(SIG_SETMASK, &all, &inherited_mask);
    /* While SIGCHLD is ignored, the kernel throws the child's status away. */
    sigaction(SIGCHLD, &standard, &inherited_sigchld);
}

void launch_restore_signals(void)
{
    sigaction(SIGCHLD, &inherited_sigchld, NULL);
    sigprocmask(SIG_SETMASK, &inherited_mask, NULL);
}

static int be_sharing_child(void *context)
{
    struct child *child = context;

    if (child->pidfd < 0)
        return 0;
    child->sharing = true;

    int status = child->launch->prepare(getpid(), child->launch->context);

    return status != 0 ? status : child->launch->become(child->launch->context);
}

/* Returns the child's PID, or 0 if the fast way does not work here. Nothing has run then. */
static pid_t start_sharing(struct child *child)
{
    struct self self;

    /*
     * Our next child may be the first process of a new PID namespace. Such a namespace ends with
     * that process, so after a failed attempt there could be no second.
     */
    if (gn_self(&self) < 0 || self.pid_ns == 0 ||
        gn_self_namespace("pid_for_children") != self.pid_ns ||
        child->launch->stack_size > sizeof(child_stack))
        return 0;

    /* Linux before 5.2 ignores CLONE_PIDFD, and then we fork. */
    pid_t pid = clone(be_sharing_child, child_stack + sizeof(child_stack),
                      CLONE_VM | CLONE_VFORK | CLONE_PIDFD | SIGCHLD, child, &child->pidfd);

    gn_file_close(&child->pidfd);
    if (pid > 0 && !child->sharing)
        waitpid(pid, NULL, 0);
    return child->sharing ? pid : 0;
}

pid_t launch_forked(const struct launch *launch)
{
    unsigned char status = EX_OSERR;
    int gate[2];

    if (pipe2(gate, O_CLOEXEC) < 0)
        return -errno;

    pid_t pid = fork();

    if (pid == 0) {
        close(gate[1]);
        _exit(read(gate[0], &status, 1) == 1 && status == 0 ? launch->become(launch->context)
                                                            : status);
    }
    if (pid < 0) {
        pid = -errno;
    } else {
        status = (unsigned char)launch->prepare(pid, launch->context);
        if (write(gate[1], &status, 1) != 1)
            kill(pid, SIGKILL);
    }
    close(gate[0]);
    close(gate[1]);
    return pid;
}

pid_t launch_child(const struct launch *launch)
{
    pid_t pid = start_sharing(&(struct child){.launch = launch, .pidfd = -1});

    return pid != 0 ? pid : launch_forked(launch);
}

void launch_exec(char *const *argv)
{
    size_t count = 0;

    execvp(argv[0], argv);
    if (errno != ENOEXEC)
        return;
    while (argv[count] != NULL)
        count++;

    /* The shell searches the PATH again. On the stack, since we may share the parent's heap. */
    const char *words[3 + count + 1];

    words[0] = "sh";
    words[1] = "-c";
    words[2] = "exec \"$0\" \"$@\"";
    memcpy(words + 3, argv, (count + 1) * sizeof(*argv));
    execv("/bin/sh", (char *const *)words);
    errno = ENOEXEC;
}
