#include "owner/pipeline.h"

#include <stdlib.h>
#include <unistd.h>

#include "common/debug.h"
#include "os/wait.h"

/* Attempts are a millisecond or more apart. Only a shell that never sleeps uses them all. */
enum { ATTEMPTS = 5000 };

enum stage { STAGE_NONE, STAGE_FORMING, STAGE_FOUND };

static enum stage as_stage(int32_t pid, channel pipe, struct ancestor *stage)
{
    if (!ancestor_read(stage, pid))
        return STAGE_NONE;
    if (stage->stat.forked && stage->stat.state != 'S')
        return ancestor_reads(pid, pipe) ? STAGE_FORMING : STAGE_NONE;
    return stage->input != 0 && stage->input == channel_far_end(pipe) ? STAGE_FOUND : STAGE_NONE;
}

/* Finds the shell's child that reads `pipe`. If `after` is not 0, only younger children count. */
static enum stage find_stage(int32_t shell, int32_t after, channel pipe, struct ancestor *stage)
{
    char *children = ancestor_children(shell);
    enum stage found = STAGE_NONE;
    int32_t pid;

    for (char *next = children; found == STAGE_NONE && (pid = ancestor_next_child(&next)) > 0;) {
        if (after == 0)
            found = as_stage(pid, pipe, stage);
        else if (pid == after)
            after = 0;
    }
    free(children);
    return found;
}

/* Whether a program that the shell runs has `pipe` open as a file, as in `cat <(getname)`. */
static bool opened_by_command(int32_t shell, channel pipe)
{
    char *children = ancestor_children(shell);
    struct ancestor child;
    bool opened = false;
    int32_t pid;

    for (char *next = children; !opened && (pid = ancestor_next_child(&next)) > 0;)
        opened = ancestor_read(&child, pid) && !child.stat.forked && ancestor_reads(pid, pipe);
    free(children);
    return opened;
}

static bool fed_by_child(const struct ancestor *process)
{
    char *children = ancestor_children(process->pid);
    bool fed = false;
    int32_t pid;

    for (char *next = children; !fed && (pid = ancestor_next_child(&next)) > 0;)
        fed = ancestor_writes(pid, process->input);
    free(children);
    return fed;
}

bool pipeline_is_filter(const struct ancestor *process, channel way)
{
    if (process->shell || way == 0 || process->input == 0)
        return false;
    return process->input == channel_far_end(way) ||
           (((way | process->input) & CHANNEL_SOCKET) == 0 && way != process->output &&
            !ancestor_reads(process->pid, way) && fed_by_child(process));
}

/*
 * Whether the shell `pid` is itself the last stage of the pipeline, and passes the data on; if
 * so, *way becomes its output. zsh and yash run the last stage themselves, and yash may have
 * called exec for it. A stage that is waiting for some command is assumed to pass its input on
 * later, whatever that command does.
 */
static bool passes_on(int32_t pid, int32_t awaited, channel *way)
{
    struct ancestor reader;

    if (!ancestor_read(&reader, pid) || reader.input != channel_far_end(*way) ||
        (reader.shell && ancestor_writes(awaited, *way)))
        return false;
    /* In ksh93 the output may be redirected just now for a $(...). Retry until the child sleeps. */
    if (reader.shell && (reader.output & CHANNEL_SPOOL) != 0 && ancestor_awaited(awaited) < 0)
        gn_sleep_ms(1);
    else
        *way = reader.output;
    return true;
}

enum pipeline_end pipeline_follow(const struct ancestor *shell, int32_t child, channel *way)
{
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        if (*way == 0)
            return PIPELINE_LEAVES;

        /* Read in this order: a shell forks a stage before it closes the pipe or sleeps. */
        int32_t awaited = ancestor_awaited(shell->pid);
        bool reads = ancestor_reads(shell->pid, *way) && !ancestor_reads(shell->stat.parent, *way);
        struct ancestor stage;
        /* Skip the script's older jobs. There may be many, and none has a pipe this new. */
        enum stage found = reads && channel_of(shell->pid, STDIN_FILENO) == channel_far_end(*way)
                               ? STAGE_NONE
                               : find_stage(shell->pid, reads ? child : 0, *way, &stage);

        if (found == STAGE_FOUND && stage.shell && stage.stat.forked &&
            ancestor_awaited(stage.pid) == 0)
            return PIPELINE_LOOP;
        if (found == STAGE_FOUND) {
            *way = stage.output;
        } else if (found == STAGE_FORMING || (reads && awaited < 0)) {
            gn_sleep_ms(1);
        } else if (reads) {
            if (!passes_on(shell->pid, awaited, way))
                return PIPELINE_READ;
        } else if (*way == shell->output || ancestor_writes(shell->pid, *way)) {
            return PIPELINE_LEAVES;
        } else if (opened_by_command(shell->pid, *way)) {
            return PIPELINE_READ;
        } else {
            *way = shell->output; /* the likely output of a stage that /proc hides */
        }
    }
    debug("PID %d never sleeps, so its pipeline cannot be followed", shell->pid);
    return PIPELINE_UNSURE;
}
