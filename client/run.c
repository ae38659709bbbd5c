/* getname -- COMMAND */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>
#include <unistd.h>

#include "actions.h"
#include "caller/supervise.h"
#include "report.h"
#include "take.h"

enum { STATUS_CANNOT_EXECUTE = 126, STATUS_NOT_FOUND = 127, CHILD_STACK = 96 * 1024 };

/* One byte more than a label holds, so that the library sees where it cuts a character. */
static void describe(char label[LABEL_SIZE + 1], char **command)
{
    size_t used = 0;

    for (char **word = command; *word != NULL && used < LABEL_SIZE; word++) {
        used += (size_t)snprintf(label + used, LABEL_SIZE + 1 - used, "%s%s",
                                 word == command ? "" : " ", *word);
    }
}

static bool export_name(const struct options *options, const struct taken *taken)
{
    char index[16];

    snprintf(index, sizeof(index), "%d", taken->handle->name);

    bool done = setenv("GETNAME", taken->value, 1) == 0 && setenv("GETNAME_INDEX", index, 1) == 0;

    for (int i = 0; i < options->variable_count; i++)
        done = done && setenv(options->variables[i], taken->value, 1) == 0;
    return done;
}

struct job {
    const struct options *options;
    struct getname *handle;
};

/*
 * Binds the name to this process, so that it lasts as long as the command does,
 * and execs. Until then the lease covers it, even if the wrapper is killed: that
 * lives in the memory that we share. Returns the status that a shell would give.
 */
static int become_command(pid_t pid, const void *context)
{
    const struct job *job = context;
    char **command = job->options->command;
    struct process process;
    int error = gn_process_identify(getpid(), &process);

    process.pid = pid;
    if (error == 0)
        error = gn_handle_bind(job->handle, &process, BINDING_COMMAND);
    if (error < 0)
        return report_pool_error(&job->options->address, error);
    execvp(command[0], command);
    error = errno;
    report("cannot run '%s': %s", command[0], strerror(error));
    return error == ENOENT || error == ENOTDIR ? STATUS_NOT_FOUND : STATUS_CANNOT_EXECUTE;
}

static int run_in_place(const struct job *job)
{
    /* The lease ends at exec. The guard must go on, and only the command is left to keep it. */
    fcntl(job->handle->pool.dir_fd, F_SETFD, 0);
    return become_command(getpid(), job);
}

static int run_as_child(const struct job *job, int *die_of)
{
    size_t stack_size = CHILD_STACK;

    /* To run a script, execvp() copies the arguments' pointers onto the stack. */
    for (char **word = job->options->command; *word != NULL; word++)
        stack_size += sizeof(*word);

    pid_t child = supervise_start(become_command, job, stack_size);

    if (child < 0) {
        report("cannot start a process for '%s': %s", job->options->command[0], strerror(-child));
        return EX_OSERR;
    }
    return supervise_wait(child, die_of);
}

int action_run(const struct options *options)
{
    char label[LABEL_SIZE + 1];
    int status = EX_OSERR;
    int die_of = 0;

    describe(label, options->command);

    struct taken taken = take_name(options, label);
    struct job job = {options, taken.handle};

    if (!export_name(options, &taken))
        report("cannot set the environment: %s", strerror(errno));
    else if (options->no_fork)
        status = run_in_place(&job);
    else
        status = run_as_child(&job, &die_of);
    take_undo(&taken);
    if (die_of != 0)
        supervise_raise(die_of);
    return status;
}
