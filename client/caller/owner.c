#include "caller/owner.h"

#include <string.h>
#include <unistd.h>

#include "caller/pipeline.h"

static bool runs(const struct ancestor *process, const char *program)
{
    return strcmp(process->program, program) == 0;
}

/* An orphan's parent is init or a subreaper, which asked for nothing and would never let go. */
static bool adopted(const struct ancestor *child, const struct ancestor *parent, channel way)
{
    return child->stat.session != parent->stat.session &&
           (child->stat.session != child->pid || parent->pid == 1) &&
           !ancestor_reads(parent->pid, way);
}

/* A service's output is a socket too, but only the journal reads it. */
static bool logged(const struct ancestor *child, const struct ancestor *parent, channel way)
{
    return (way & CHANNEL_SOCKET) != 0 && child->stat.session == child->pid &&
           (runs(parent, "systemd") || runs(parent, ""));
}

/* A wrapper relays what it reads. Otherwise its own output says nothing: strace closes it. */
static channel past_wrapper(const struct ancestor *wrapper, channel way)
{
    bool relays = way != 0 && (channel_far_end(way) == 0 || ancestor_reads(wrapper->pid, way));

    return relays ? wrapper->output : way;
}

/* Who reads this process's output, or else sends it to where it ends. */
static int32_t reader_of(struct ancestor process)
{
    channel way = process.output;
    int32_t sender = 0;

    for (struct ancestor parent;; process = parent) {
        bool in_sight = ancestor_read(&parent, process.stat.parent);

        if (sender != 0 && (way == 0 || parent.pid == 0 || logged(&process, &parent, way)))
            return sender;
        if (!in_sight || adopted(&process, &parent, way))
            return 0;

        enum pipeline_end end = PIPELINE_LEAVES;
        channel came_by = way;

        if (ancestor_wraps_us(&parent) || (way == 0 && ancestor_runs_only_us(&parent))) {
            way = past_wrapper(&parent, way);
            sender = 0;
            continue;
        }
        if (parent.shell || pipeline_is_filter(&parent, way))
            end = pipeline_follow(&parent, process.pid, &way);
        else if (way != parent.output)
            end = PIPELINE_READ; /* other programs redirect only what they mean to read */
        if (end != PIPELINE_LEAVES)
            return end != PIPELINE_UNSURE ? parent.pid : 0;
        if (sender == 0 || way != came_by)
            sender = parent.pid;
    }
}

/* For a subshell of a command substitution, the shell that reads that. Otherwise `pid`. */
static int32_t past_substitutions(int32_t pid)
{
    struct ancestor process;
    struct ancestor parent;

    if (!ancestor_read(&process, pid) || !process.stat.forked)
        return pid;
    /* A worker that reports to its master looks just like the $(...) of an unknown shell. */
    if (!process.shell) {
        bool reports = ancestor_read(&parent, process.stat.parent) &&
                       runs(&parent, process.program) && ancestor_reads(parent.pid, process.output);

        return reports ? 0 : pid;
    }
    for (; ancestor_read(&parent, process.stat.parent); process = parent) {
        channel output = ancestor_lasting_output(&process);
        bool filter = pipeline_is_filter(&parent, output);
        bool stage = output != 0 && output != parent.output;

        if (!parent.shell && !filter)
            break;

        /* Any pipe: a shell that has redirected its output keeps the old one elsewhere. */
        channel way = ancestor_pipe_to_parent(&process);

        if (way == 0 && stage)
            way = output;

        enum pipeline_end end = pipeline_follow(&parent, process.pid, &way);

        if (end == PIPELINE_UNSURE)
            return 0;
        if (end == PIPELINE_READ)
            pid = parent.pid;
        /* A subshell that is neither read nor in a pipeline is a job in its own right. */
        if ((end != PIPELINE_READ && !stage) || (!parent.stat.forked && !filter))
            break;
    }
    return pid;
}

static int32_t owner_of_output(int32_t pid)
{
    struct ancestor writer;

    return ancestor_read(&writer, pid) ? past_substitutions(reader_of(writer)) : 0;
}

/* direnv runs an .envrc in a shell that exits at once. It then execs, or prints the variables. */
static int32_t past_direnv(int32_t pid)
{
    struct ancestor direnv;
    char line[256];

    if (!ancestor_read(&direnv, ancestor_above(pid)) || !runs(&direnv, "direnv"))
        return pid;
    ancestor_describe(direnv.pid, line, sizeof(line));
    return strstr(line, "direnv exec ") != NULL ? direnv.pid : owner_of_output(direnv.pid);
}

int32_t owner_find(void)
{
    return past_direnv(owner_of_output(getpid()));
}
