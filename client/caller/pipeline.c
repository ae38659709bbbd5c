#include "caller/pipeline.h"

#include <stdlib.h>
#include <unistd.h>

#include "os/wait.h"

/* Looks, a millisecond or more apart. Only a shell that never rests uses them up. */
enum { LOOKS = 5000 };

enum stage { STAGE_NONE, STAGE_FORMING, STAGE_FOUND };

static enum stage as_stage(int32_t pid, channel pipe, struct ancestor *stage)
{
    if (!ancestor_read(stage, pid))
        return STAGE_NONE;
    if (stage->stat.forked && stage->stat.state != 'S')
        return ancestor_reads(pid, pipe) ? STAGE_FORMING : STAGE_NONE;
    return stage->input != 0 && stage->input == channel_far_end(pipe) ? STAGE_FOUND : STAGE_NONE;
}

/* Looks for the child that reads a pipe, among those younger than `after` unless that is 0. */
static enum stage find_stage(int32_t shell, int32_t after, channel pipe, struct ancestor *stage)
{
    char *children = ancestor_children(shell);
    enum stage found = STAGE_NONE;
    int32_t pid;

    for (char *next = children;
         next != NULL && found == STAGE_NONE && (pid = (int32_t)strtol(next, &next, 10)) > 0;) {
        if (after == 0)
            found = as_stage(pid, pipe, stage);
        else if (pid == after)
            after = 0;
    }
    free(children);
    return found;
}

static bool fed_by_child(const struct ancestor *process)
{
    char *children = ancestor_children(process->pid);
    bool fed = false;
    int32_t pid;

    for (char *next = children;
         next != NULL && !fed && (pid = (int32_t)strtol(next, &next, 10)) > 0;)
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
 * zsh and yash run the last stage themselves, and yash may have gone on to exec it. A stage
 * that is busy with some command may yet pass on what it is sent, whatever that command does.
 */
static bool passes_on(int32_t pid, int32_t awaited, channel *way)
{
    struct ancestor reader;

    if (!ancestor_read(&reader, pid) || reader.input != channel_far_end(*way) ||
        (reader.shell && ancestor_writes(awaited, *way)))
        return false;
    /* In ksh93 that may be a $(...) of the stage's own. Look again, unless it has come to rest. */
    if (reader.shell && (reader.output & CHANNEL_SPOOL) != 0 && ancestor_awaited(awaited) < 0)
        gn_sleep_ms(1);
    else
        *way = reader.output;
    return true;
}

enum pipeline_end pipeline_follow(const struct ancestor *shell, int32_t child, channel *way)
{
    for (int look = 0; look < LOOKS; look++) {
        if (*way == 0)
            return PIPELINE_LEAVES;

        /* In this order: a stage is forked before the shell lets go of its pipe, or sleeps. */
        int32_t awaited = ancestor_awaited(shell->pid);
        bool reads = ancestor_reads(shell->pid, *way) && !ancestor_reads(shell->stat.parent, *way);
        struct ancestor stage;
        /* A script's older jobs may be many, and cannot have a pipe that it has just made. */
        enum stage found = reads && channel_of(shell->pid, STDIN_FILENO) == channel_far_end(*way)
                               ? STAGE_NONE
                               : find_stage(shell->pid, reads ? child : 0, *way, &stage);

        if (found == STAGE_FOUND && stage.shell && stage.stat.forked &&
            ancestor_awaited(stage.pid) == 0)
            return PIPELINE_LOOP;
        if (found == STAGE_FOUND)
            *way = stage.output;
        else if (found == STAGE_FORMING || (reads && awaited < 0))
            gn_sleep_ms(1);
        else if (reads && !passes_on(shell->pid, awaited, way))
            return PIPELINE_READ;
        else if (reads)
            continue;
        else if (*way == shell->output || ancestor_writes(shell->pid, *way))
            return PIPELINE_LEAVES;
        else
            *way = shell->output; /* as a stage that is hidden from us most likely has it */
    }
    return PIPELINE_UNSURE;
}
