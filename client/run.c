/* getname -- COMMAND */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>
#include <unistd.h>

#include "actions.h"
#include "caller/inherit.h"
#include "caller/launch.h"
#include "caller/supervise.h"
#include "report.h"
#include "take.h"

enum { STATUS_CANNOT_EXECUTE = 126, STATUS_NOT_FOUND = 127, CHILD_STACK = 96 * 1024 };

struct job {
    const struct options *options;
    struct taken taken; /* with no handle if it is inherited */
    char **command;
    size_t words;
};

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
    bool done =
        setenv("GETNAME", taken->value, 1) == 0 && setenv("GETNAME_INDEX", taken->index, 1) == 0;

    for (int i = 0; i < options->variable_count; i++)
        done = done && setenv(options->variables[i], taken->value, 1) == 0;
    return done;
}

static char *replaced(const char *word, const char *text, const char *value)
{
    struct draft draft;

    draft_begin(&draft);
    for (const char *found; (found = strstr(word, text)) != NULL; word = found + strlen(text))
        fprintf(draft.out, "%.*s%s", (int)(found - word), word, value);
    fputs(word, draft.out);
    return draft_end(&draft);
}

static void write_command(struct job *job)
{
    const struct options *options = job->options;

    while (options->command[job->words] != NULL)
        job->words++;
    job->command = must_have(calloc(job->words + 1, sizeof(*job->command)));
    for (size_t i = 0; i < job->words; i++) {
        job->command[i] = i > 0 && options->replace != NULL
                              ? replaced(options->command[i], options->replace, job->taken.value)
                              : must_have(strdup(options->command[i]));
    }
}

/*
 * Makes the name last as long as the command does. Until then the lease covers
 * it, even if the wrapper is killed: a child that binds shares the lease too.
 */
static int bind_command(pid_t pid, const void *context)
{
    const struct job *job = context;
    struct getname *handle = job->taken.handle;
    int error = handle != NULL ? getname_bind_as(handle, pid, GETNAME_AS_COMMAND) : 0;

    return error < 0 ? report_pool_error(&job->options->address, error) : EX_OK;
}

/* Returns the status that a shell would give. */
static int become_command(const void *context)
{
    const struct job *job = context;

    execvp(job->command[0], job->command);

    int error = errno;

    report("cannot run '%s': %s", job->command[0], strerror(error));
    return error == ENOENT || error == ENOTDIR ? STATUS_NOT_FOUND : STATUS_CANNOT_EXECUTE;
}

static int run_in_place(const struct job *job)
{
    int status = bind_command(getpid(), job);

    /* The lease ends at exec. The guard must go on, and only the command is left to keep it. */
    getname_keep_guard(job->taken.handle);
    return status != EX_OK ? status : become_command(job);
}

static int run_as_child(const struct job *job, int *die_of)
{
    /* To run a script, execvp() copies the arguments' pointers onto the stack. */
    size_t stack_size = CHILD_STACK + job->words * sizeof(*job->command);
    pid_t child = launch_child(&(struct launch){bind_command, become_command, job, stack_size});

    if (child < 0) {
        report("cannot start a process for '%s': %s", job->command[0], strerror(-child));
        return EX_OSERR;
    }
    return supervise_wait(child, die_of);
}

int action_run(const struct options *options)
{
    struct job job = {.options = options};
    char label[LABEL_SIZE + 1];
    int status = EX_OSERR;
    int die_of = 0;

    describe(label, options->command);
    if (!inherit_name(options, &job.taken))
        job.taken = take_name(options, label);
    write_command(&job);
    if (!export_name(options, &job.taken))
        report("cannot set the environment: %s", strerror(errno));
    else if (options->no_fork)
        status = run_in_place(&job);
    else
        status = run_as_child(&job, &die_of);
    getname_release(job.taken.handle);
    take_close(&job.taken);
    for (size_t i = 0; i < job.words; i++)
        free(job.command[i]);
    free(job.command);
    if (die_of != 0)
        supervise_raise(die_of);
    return status;
}
