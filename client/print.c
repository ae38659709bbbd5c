/* id=$(getname) */
#include <signal.h>
#include <stdio.h>
#include <sysexits.h>

#include "actions.h"
#include "caller/ancestor.h"
#include "caller/owner.h"
#include "os/file.h"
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

static int hand_over(const struct options *options, const struct taken *taken,
                     const struct process *owner)
{
    /* The wait for the name may have been long. */
    if (has_died(owner))
        return report_gone(options, owner->pid);

    int error = gn_handle_bind(taken->handle, owner,
                               ancestor_is(owner->pid) ? BINDING_CALLER : BINDING_OTHER);

    if (error < 0)
        return report_pool_error(&options->address, error);
    /* We must live to take back a name that nobody has read. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    puts(taken->value);
    return report_flush();
}

int action_print(const struct options *options)
{
    int32_t pid = options->pid != 0 ? options->pid : owner_find();
    char label[LABEL_SIZE + 1];
    struct process owner;

    if (pid == 0)
        fail(EX_USAGE, "cannot tell which process should hold the name; name it with --pid $$");
    if (gn_process_identify(pid, &owner) < 0)
        return report_gone(options, pid);
    ancestor_describe(pid, label, sizeof(label));

    struct taken taken = take_name(options, label);
    int status = hand_over(options, &taken, &owner);

    if (status == EX_OK)
        take_close(&taken);
    else
        take_undo(&taken);
    return status;
}
