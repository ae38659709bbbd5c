/* id=$(getname): prints a name, and binds it to the process that is to hold it. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sysexits.h>

#include "acquire/acquire.h"
#include "acquire/inherit.h"
#include "commands/commands.h"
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

static int print(const struct taken *taken)
{
    /* If the write fails, we must survive it to give the name back. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    puts(taken->value);
    return report_flush();
}

static int bind_to_owner(const struct options *options, struct getname *handle,
                         const struct process *owner)
{
    int role = ancestor_depth(owner->pid) > 0 ? GETNAME_AS_CALLER : GETNAME_AS_OTHER;
    int error = getname_bind_as(handle, owner->pid, role);

    /* The owner may have exited at the end of the wait, and its PID may have been reused. */
    if (error == -ESRCH || gn_process_has_exited(owner))
        return report_gone(options, owner->pid);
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

    int status = print(taken);

    for (int i = 0; status != EX_OK && i < count; i++)
        getname_unbind(address->pool, address->scope.system ? GETNAME_SYSTEM : 0, names[i], owner);
    free(names);
    return status;
}

static int take_for(const struct options *options, int32_t pid)
{
    char label[LABEL_SIZE + 1];
    struct process owner;

    if (pid == 0)
        fail(EX_USAGE, "cannot tell which process should hold the name; name it with --pid $$");
    if (gn_process_identify(pid, &owner) < 0)
        return report_gone(options, pid);
    ancestor_describe(pid, label, sizeof(label));

    struct taken taken = take_name(options, label, &owner);
    int status = bind_to_owner(options, taken.handle, &owner);

    if (status == EX_OK)
        status = close_and_print(options, &taken, pid);
    else
        getname_release(taken.handle);
    take_close(&taken);
    return status;
}

int action_print(const struct options *options)
{
    struct taken inherited;

    if (!inherit_name(options, &inherited))
        return take_for(options, options->pid != 0 ? options->pid : owner_find());

    int status = print(&inherited);

    take_close(&inherited);
    return status;
}
