#include "caller/pipeline.h"

#include <stdlib.h>

#include "os/wait.h"

/* Looks, a millisecond or more apart. Only a shell that never rests uses them up. */
enum { LOOKS = 5000 };

enum stage { STAGE_NONE, STAGE_FORMING, STAGE_FOUND };

static bool asleep(int32_t pid)
{
    struct procfs_stat stat;

    return gn_procfs_stat(pid, &stat) == 0 && stat.state == 'S';
}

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

/* A shell that has the pipe may have gone on to exec the last stage itself, as yash does. */
static enum pipeline_end at_reader(int32_t pid, channel *way)
{
    struct ancestor reader;

    if (!ancestor_read(&reader, pid) || !pipeline_is_filter(&reader, *way))
        return PIPELINE_READ;
    *way = reader.output;
    return PIPELINE_LEAVES;
}

enum pipeline_end pipeline_follow(const struct ancestor *shell, int32_t child, channel *way)
{
    for (int look = 0; look < LOOKS; look++) {
        if (*way == 0)
            return PIPELINE_LEAVES;

        /* In this order: a stage is forked before the shell lets go of its pipe, or sleeps. */
        bool settled = asleep(shell->pid);
        bool reads = ancestor_reads(shell->pid, *way) && !ancestor_reads(shell->stat.parent, *way);
        struct ancestor stage;
        /* A script's older jobs may be many, and cannot have a pipe that it has just made. */
        enum stage found = find_stage(shell->pid, reads ? child : 0, *way, &stage);

        if (found == STAGE_FOUND)
            *way = stage.output;
        else if (found == STAGE_FORMING || (reads && !settled))
            gn_sleep_ms(1);
        else if (reads)
            return at_reader(shell->pid, way);
        else if (*way == shell->output || ancestor_writes(shell->pid, *way))
            return PIPELINE_LEAVES;
        else
            *way = shell->output; /* as a stage that is hidden from us most likely has it */
    }
    return PIPELINE_UNSURE;
}
