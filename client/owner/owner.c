#include "owner/owner.h"

#include <string.h>
#include <unistd.h>

#include "common/debug.h"
#include "common/helper.h"
#include "owner/pipeline.h"
#include "owner/subshell.h"

static bool runs(const struct ancestor *process, const char *program)
{
    return strcmp(process->program, program) == 0;
}

/* Passes over a keeper, which has closed its descriptors: getname above it has the job's output. */
static bool read_parent(struct ancestor *parent, const struct ancestor *child)
{
    return ancestor_read(parent, child->stat.parent) &&
           (!is_helper(parent->pid) || ancestor_read(parent, parent->stat.parent));
}

/*
 * Whether `parent` is init or a subreaper that has merely adopted `child`. Such a parent did
 * not ask for a name, and would hold it for ever.
 */
static bool adopted(const struct ancestor *child, const struct ancestor *parent, channel way)
{
    return child->stat.session != parent->stat.session &&
           (child->stat.session != child->pid || parent->pid == 1) &&
           !ancestor_reads(parent->pid, way);
}

/* Whether `child` is a systemd service whose output is the journal's socket. */
static bool logged(const struct ancestor *child, const struct ancestor *parent, channel way)
{
    return (way & CHANNEL_SOCKET) != 0 && child->stat.session == child->pid &&
           (runs(parent, "systemd") || runs(parent, ""));
}

/*
 * Returns the channel on which the output goes on above a wrapper such as timeout. If the
 * wrapper reads the channel, it copies it to its own output. Otherwise its own output is
 * irrelevant, and strace even closes it.
 */
static channel past_wrapper(const struct ancestor *wrapper, channel way)
{
    bool relays = way != 0 && (channel_far_end(way) == 0 || ancestor_reads(wrapper->pid, way));

    return relays ? wrapper->output : way;
}

/*
 * Returns the ancestor that reads the output of `process`. If the output ends in a file or a
 * terminal, returns the ancestor that sent it there. Returns 0 if /proc does not tell.
 */
static int32_t reader_of(struct ancestor process)
{
    channel way = process.output;
    int32_t sender = 0;

    for (struct ancestor parent;; process = parent) {
        bool visible = read_parent(&parent, &process);

        if (sender != 0 && (way == 0 || parent.pid == 0 || logged(&process, &parent, way))) {
            debug("no ancestor reads the output; PID %d sends it to a file or a terminal", sender);
            return sender;
        }
        if (!visible || adopted(&process, &parent, way)) {
            debug("the process that started PID %d has exited, or /proc hides it", process.pid);
            return 0;
        }

        enum pipeline_end end = PIPELINE_LEAVES;
        channel previous = way;

        if (ancestor_wraps_us(&parent) || (way == 0 && ancestor_runs_only_us(&parent))) {
            way = past_wrapper(&parent, way);
            sender = 0;
            continue;
        }
        if (parent.shell || pipeline_is_filter(&parent, way))
            end = pipeline_follow(&parent, process.pid, &way);
        else if (way != parent.output)
            end = PIPELINE_READ; /* other programs redirect a child only to read from it */
        if (end == PIPELINE_UNSURE)
            return 0;
        if (end != PIPELINE_LEAVES) {
            debug("PID %d (%s) reads the output", parent.pid, parent.program);
            return parent.pid;
        }
        if (sender == 0 || way != previous)
            sender = parent.pid;
    }
}

/*
 * If `pid` is a subshell inside a $(...), returns the shell that reads the substitution.
 * Otherwise returns `pid`, or 0 if it is not clear which of the two applies.
 */
static int32_t past_substitutions(int32_t pid)
{
    struct ancestor process;
    struct ancestor parent;

    if (!ancestor_read(&process, pid) || !process.stat.forked)
        return pid;
    /* A forked worker that writes to its master looks like the $(...) of an unknown shell. */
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

        /* Try every descriptor: a shell that redirects its output keeps a copy of the old one. */
        channel way = ancestor_pipe_to_parent(&process);

        if (way == 0 && stage)
            way = output;

        enum pipeline_end end = pipeline_follow(&parent, process.pid, &way);

        if (end == PIPELINE_UNSURE)
            return 0;
        if (end == PIPELINE_READ) {
            debug("PID %d runs inside a $(...) of PID %d", pid, parent.pid);
            pid = parent.pid;
        }
        /* A subshell that nobody reads and that is in no pipeline holds its own names. */
        if ((end != PIPELINE_READ && !stage) || (!parent.stat.forked && !filter))
            break;
    }
    return pid;
}

static int32_t owner_of_output(int32_t pid, bool *in_doubt)
{
    struct ancestor writer;

    if (!ancestor_read(&writer, pid))
        return 0;

    int32_t reader = reader_of(writer);
    int32_t shell = past_substitutions(reader);

    /* No substitution is involved if the output goes straight to a file or a terminal. */
    if (writer.output == 0 && shell == reader)
        return shell;

    int32_t holder = subshell_or_script(shell, shell != reader, in_doubt);

    return holder == shell ? shell : past_substitutions(holder);
}

/*
 * direnv runs an .envrc in a shell that exits at once. `direnv exec` then becomes the command,
 * which is the owner. Otherwise direnv prints the variables, and their reader is the owner.
 */
static int32_t past_direnv(int32_t pid, bool *in_doubt)
{
    struct ancestor direnv;
    char line[256];

    if (!ancestor_read(&direnv, ancestor_above(pid)) || !runs(&direnv, "direnv"))
        return pid;
    debug("PID %d runs an .envrc for direnv, PID %d", pid, direnv.pid);
    ancestor_describe(direnv.pid, line, sizeof(line));
    return strstr(line, "direnv exec ") != NULL ? direnv.pid
                                                : owner_of_output(direnv.pid, in_doubt);
}

struct owner owner_find(void)
{
    struct owner owner = {0};

    owner.pid = past_direnv(owner_of_output(getpid(), &owner.in_doubt), &owner.in_doubt);
    return owner;
}
