/* id=$(getname) */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sysexits.h>

#include "actions.h"
#include "caller/ancestor.h"
#include "caller/inherit.h"
#include "caller/owner.h"
#include "os/file.h"
#include "os/process.h"
#include "report.h"
#include "take.h"

static int report_gone(const struct options *options, int32_t pid)
{
    if (options->pid != 0)
        report("there is no process %d to hold the name; give --pid a running one", pid);
    else
        report("the caller, process %d, has exited; name the holder with --pid $$", pid);
    return EX_USAGE;
}

static bool has_died(const struct process *process)
{
    struct sighting sighting = {0};
    enum process_verdict verdict = gn_process_find(process, &sighting);

    gn_file_close(&sighting.pidfd);
    return verdict == PROCESS_DEAD;
}

static int print(const struct taken *taken)
{
    /* We must live to take back a name that nobody has read. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    puts(taken->value);
    return report_flush();
}

static int hand_over(const struct options *options, const struct taken *taken,
                     const struct process *owner)
{
    int role = ancestor_depth(owner->pid) > 0 ? GETNAME_AS_CALLER : GETNAME_AS_OTHER;
    int error = getname_bind_as(taken->handle, owner->pid, role);

    /* The wait for the name may have been so long that the PID is another's. */
    if (error == -ESRCH || has_died(owner))
        return report_gone(options, owner->pid);
    return error < 0 ? report_pool_error(&options->address, error) : print(taken);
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

    struct taken taken = take_name(options, label);
    int status = hand_over(options, &taken, &owner);

    if (status != EX_OK)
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
