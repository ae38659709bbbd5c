/* id=$(getname): prints a name, and binds it to the process that is to hold it. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sysexits.h>

#include "acquire/acquire.h"
#include "acquire/environment.h"
#include "acquire/inherit.h"
#include "commands/commands.h"
#include "common/debug.h"
#include "common/scope.h"
#include "gpu/gpu.h"
#include "keep/keep.h"
#include "os/process.h"
#include "output/report.h"
#include "owner/ancestor.h"
#include "owner/owner.h"

static int report_gone(const struct options *options, int32_t pid)
{
    if (options->pid != 0)
        report("there is no process %d to hold the name; give --pid a running one", pid);
    else
        report("the caller, process %d, has exited; name the holder with --pid $$", pid);
    return EX_USAGE;
}

static int print(const struct options *options, const struct taken *taken)
{
    /* If the write fails, we must survive it to give the name back. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    if (options->variables.count != 0)
        environment_print(options, taken);
    else
        puts(taken->value);
    return report_flush();
}

static int bind_to_owner(const struct options *options, struct getname *handle, int32_t pid)
{
    /* PID 1 is everybody's ancestor, so it is the caller only if it reads the name. */
    bool is_caller = options->pid == 1 ? owner_find().pid == 1 : ancestor_depth(pid) > 0;
    int error = getname_bind_as(handle, pid, is_caller ? GETNAME_AS_CALLER : GETNAME_AS_OTHER);

    if (error == -ESRCH)
        return report_gone(options, pid);
    return error < 0 ? report_pool_error(&options->address, error) : EX_OK;
}

/*
 * Closes the handle first, because `getname release` refuses a name that an open handle holds,
 * and the reader may run it at once. If the names cannot be printed, they are given back.
 */
static int close_and_print(const struct options *options, struct taken *taken, int32_t owner)
{
    const struct address *address = &options->address;
    int count = getname_count(taken->handle);
    int *names = must_have(calloc((size_t)count, sizeof(*names)));

    for (int i = 0; i < count; i++)
        names[i] = getname_name(taken->handle, i);
    getname_close(taken->handle);
    taken->handle = NULL;

    int status = print(options, taken);

    for (int i = 0; status != EX_OK && i < count; i++)
        getname_unbind(address->pool, scope_flags(&address->scope), names[i], owner);
    free(names);
    return status;
}

static int take_for(const struct options *options, struct owner owner)
{
    char label[LABEL_SIZE + 1];
    int32_t pid = owner.pid;

    if (pid == 0)
        fail(EX_USAGE, "cannot tell which process should hold the name; name it with --pid $$");
    if (!gn_process_exists(pid))
        return report_gone(options, pid);
    ancestor_describe(pid, label, sizeof(label));
    debug("PID %d (%s) is to hold the name%s", pid, label,
          options->pid != 0 ? ", as --pid says" : "");

    struct taken taken = take_name(options, label, owner);

    gpu_confirm(options, taken.value);

    int status = bind_to_owner(options, taken.handle, pid);

    if (status == EX_OK)
        status = close_and_print(options, &taken, pid);
    else
        getname_release(taken.handle);
    taken_close(&taken);
    return status;
}

int action_print(const struct options *options)
{
    struct taken held_for_others;

    if (options->keep_for != NULL)
        held_for_others = keep_take(options);
    else if (!inherit_name(options, &held_for_others))
        return take_for(options,
                        options->pid != 0 ? (struct owner){.pid = options->pid} : owner_find());

    int status = print(options, &held_for_others);

    taken_close(&held_for_others);
    return status;
}
