/* getname -- COMMAND */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>
#include <unistd.h>

#include "actions.h"
#include "report.h"
#include "supervise.h"
#include "take.h"

enum { STATUS_CANNOT_EXECUTE = 126, STATUS_NOT_FOUND = 127 };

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

/* Returns only if it fails, with the status that a shell would give. */
static int execute(char **command)
{
    execvp(command[0], command);

    int error = errno;

    report("cannot run '%s': %s", command[0], strerror(error));
    return error == ENOENT || error == ENOTDIR ? STATUS_NOT_FOUND : STATUS_CANNOT_EXECUTE;
}

/* Makes the name last as long as the command, whatever becomes of us. */
static int bind_command(struct getname *handle, pid_t pid)
{
    struct process process;
    int error = gn_process_identify(pid, &process);

    return error < 0 ? error : gn_handle_bind(handle, &process, BINDING_COMMAND);
}

static int run_in_place(const struct options *options, struct getname *handle)
{
    int error = bind_command(handle, getpid());

    if (error < 0)
        return report_pool_error(&options->address, error);
    /* The lease ends at exec. The guard must go on, and only the command is left to keep it. */
    fcntl(handle->pool.dir_fd, F_SETFD, 0);
    return execute(options->command);
}

static int run_as_child(const struct options *options, struct getname *handle, int *die_of)
{
    struct child child;
    int error = supervise_start(&child, execute, options->command);

    if (error < 0) {
        report("cannot start a process for '%s': %s", options->command[0], strerror(-error));
        return EX_OSERR;
    }
    error = bind_command(handle, child.pid);
    supervise_open_gate(&child, error == 0);

    int status = supervise_wait(&child, die_of);

    /* ESRCH: it was killed at the gate, which its status tells. */
    return error < 0 && error != -ESRCH ? report_pool_error(&options->address, error) : status;
}

int action_run(const struct options *options)
{
    char label[LABEL_SIZE + 1];
    int status = EX_OSERR;
    int die_of = 0;

    describe(label, options->command);

    struct taken taken = take_name(options, label);

    if (!export_name(options, &taken))
        report("cannot set the environment: %s", strerror(errno));
    else if (options->no_fork)
        status = run_in_place(options, taken.handle);
    else
        status = run_as_child(options, taken.handle, &die_of);
    take_undo(&taken);
    if (die_of != 0)
        supervise_raise(die_of);
    return status;
}
