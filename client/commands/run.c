/* getname -- COMMAND: runs a command, and holds a name for as long as it runs. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>
#include <unistd.h>

#include "acquire/acquire.h"
#include "acquire/environment.h"
#include "acquire/inherit.h"
#include "child/exit_status.h"
#include "child/launch.h"
#include "child/locker.h"
#include "child/supervise.h"
#include "commands/commands.h"
#include "gpu/gpu.h"
#include "keep/keep.h"
#include "output/report.h"
#include "output/show.h"
#include "owner/ancestor.h"

enum { CHILD_STACK = 96 * 1024 };
enum { ORPHANS_NAMED = 4 };
enum { SCRIPTS_DESCRIPTORS = 10 }; /* shell scripts use the descriptors below this at will */

struct job {
    const struct options *options;
    struct taken taken; /* has no handle if the names are inherited or kept */
    char **command;
    size_t words;
    int lock; /* the job lock (child/locker.h), or -1 */
    struct locker locker;
};

/*
 * Joins the command's words into a label. The text may be one byte longer than a label, so
 * that the library can tell whether it is cutting a multibyte character in two.
 */
static void make_label(char label[LABEL_SIZE + 1], char **command)
{
    size_t used = 0;

    for (char **word = command; *word != NULL && used < LABEL_SIZE; word++) {
        used += (size_t)snprintf(label + used, LABEL_SIZE + 1 - used, "%s%s",
                                 word == command ? "" : " ", *word);
    }
}

static bool export_name(const struct options *options, const struct taken *taken)
{
    struct items variables = environment_for(options, taken);
    bool done = true;

    for (uint32_t i = 0; done && i < variables.count; i++) {
        char *value = variables.text[i];
        const char *name = strsep(&value, "=");

        done = setenv(name, value, 1) == 0;
    }
    gn_items_free(&variables);
    return done;
}

static void expand_command(struct job *job)
{
    const struct options *options = job->options;

    while (options->command[job->words] != NULL)
        job->words++;
    job->command = must_have(calloc(job->words + 1, sizeof(*job->command)));
    for (size_t i = 0; i < job->words; i++) {
        job->command[i] =
            i > 0 && options->replace != NULL
                ? environment_replace(options->command[i], options->replace, job->taken.value)
                : must_have(strdup(options->command[i]));
    }
}

static int bind_names(const struct job *job, pid_t pid, int role)
{
    locker_follow(&job->locker, pid);
    if (job->lock >= 0)
        role |= GETNAME_WITH_JOB_LOCK;
    return job->taken.handle != NULL ? getname_bind_as(job->taken.handle, pid, role) : 0;
}

/*
 * Makes the names last as long as `pid`, which is the command or the keeper. Nothing runs in
 * that process before this has succeeded.
 *
 * A command's names end with it. A keeper's names last while either the keeper or our handle
 * does, since we take the keeper's place if it is killed.
 */
static int bind_job(pid_t pid, const void *context)
{
    const struct job *job = context;
    int role = job->options->orphans == ORPHANS_LEAVE ? GETNAME_AS_COMMAND : GETNAME_AS_JOB;
    int error = bind_names(job, pid, role);

    return error < 0 ? report_pool_error(&job->options->address, error) : EX_OK;
}

/* Returns only if exec fails, with the status that a shell would give. */
static int become_command(const void *context)
{
    const struct job *job = context;

    launch_exec(job->command);

    int error = errno;

    report("cannot run '%s': %s", job->command[0], strerror(error));
    return exit_status_of_exec(error);
}

static int run_in_place(const struct job *job)
{
    int status = bind_job(getpid(), job);

    /* Exec drops the record lock. The command must inherit the pool's guard, as we are gone. */
    getname_keep_guard(job->taken.handle);
    if (status == EX_OK)
        status = become_command(job);
    getname_release(job->taken.handle);
    return status;
}

static int become_child(const void *context)
{
    const struct job *job = context;

    /* The copy stays open across exec. */
    if (job->lock >= 0 && fcntl(job->lock, F_DUPFD, SCRIPTS_DESCRIPTORS) < 0)
        fcntl(job->lock, F_SETFD, 0);
    launch_restore_signals();
    return become_command(context);
}

static void announce_orphans(const struct descendants *orphans, const void *context)
{
    const struct job *job = context;
    const struct options *options = job->options;
    struct strbuf list;

    if (!options->verbose && !isatty(STDERR_FILENO))
        return;
    strbuf_begin(&list);
    for (size_t i = 0; i < orphans->count && i < ORPHANS_NAMED; i++) {
        char label[LABEL_SIZE];

        ancestor_describe(orphans->list[i].pid, label, sizeof(label));
        fprintf(list.out, "%sPID %d (%s)", i == 0 ? "" : ", ", orphans->list[i].pid,
                show_brief(label).text);
    }
    if (orphans->count > ORPHANS_NAMED)
        fprintf(list.out, ", and %zu more", orphans->count - ORPHANS_NAMED);
    if (options->orphans == ORPHANS_KILL)
        fprintf(list.out, "; sent SIGTERM, and SIGKILL follows after %d s",
                ORPHANS_GRACE_MS / 1000);
    report("the command has ended; waiting for what it left running: %s", strbuf_end(&list));
    free(list.text);
}

/* The keeper was killed, and we cannot take its place. The command keeps the names without us. */
static void abandon_job(struct job *job, pid_t command)
{
    if (command != 0 && job->lock >= 0)
        locker_start(&job->locker, job->lock);

    bool kept = command != 0 && bind_names(job, command, GETNAME_AS_COMMAND) == 0;

    report("the process that kept track of '%s' was killed; %s no longer holds '%s'",
           job->command[0],
           kept ? "once the command has ended, what it leaves running"
                : "the job may still be running, but",
           job->taken.value);
}

/* Releases the names when the job has ended. */
static int run_as_child(struct job *job, struct aftermath *aftermath)
{
    /* To run a script, launch_exec() copies the arguments' pointers onto the stack. */
    size_t stack_size = CHILD_STACK + job->words * sizeof(*job->command);
    struct supervision supervision = {
        .launch = {bind_job, become_child, job, stack_size},
        .orphans = job->options->orphans,
        .announce = announce_orphans,
    };

    if (job->taken.handle != NULL && job_lock_is_needed()) {
        job->lock = getname_open_job_lock(job->taken.handle);
        /* Nobody new can open a pool whose file has been deleted, so nobody would test the lock. */
        if (job->lock < 0 && job->lock != -EIDRM)
            return report_pool_error(&job->options->address, job->lock);
    }

    bool needs_locker = job->lock >= 0 && job->options->orphans == ORPHANS_LEAVE;
    int status = needs_locker ? locker_start(&job->locker, job->lock) : 0;

    if (status == 0)
        status = supervise(&supervision, aftermath);
    if (status == -ECHILD) {
        abandon_job(job, aftermath->abandoned);
        return EX_OSERR;
    }
    getname_release(job->taken.handle);
    locker_stop(&job->locker);
    if (status == -ENOMEDIUM) {
        report("--orphans needs a /proc of the command's PID namespace to find its processes; "
               "mount one, or use --orphans leave");
    } else if (status < 0) {
        report("cannot start a process for '%s': %s", job->command[0], strerror(-status));
    }
    return status < 0 ? EX_OSERR : status;
}

int action_run(const struct options *options)
{
    struct job job = {.options = options, .lock = -1};
    char label[LABEL_SIZE + 1];
    int status = EX_OSERR;
    struct aftermath aftermath = {0};

    make_label(label, options->command);
    if (options->keep_for != NULL) {
        job.taken = keep_take(options);
    } else if (!inherit_name(options, &job.taken)) {
        job.taken = take_name(options, label, (struct owner){0});
        gpu_confirm(options, job.taken.value);
    }
    expand_command(&job);
    if (!export_name(options, &job.taken))
        report("cannot set the environment: %s", strerror(errno));
    else if (options->no_fork)
        status = run_in_place(&job);
    else
        status = run_as_child(&job, &aftermath);
    taken_close(&job.taken);
    for (size_t i = 0; i < job.words; i++)
        free(job.command[i]);
    free(job.command);
    if (aftermath.die_of != 0)
        supervise_die(aftermath.die_of);
    return status;
}
