#include "owner/subshell.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/debug.h"
#include "os/file.h"
#include "os/wait.h"
#include "owner/ancestor.h"
#include "owner/pipeline.h"
#include "owner/script.h"

/* Attempts are a millisecond or more apart. Only a shell that never sleeps uses them all. */
enum { ATTEMPTS = 5000 };

enum ground { FOREGROUND, BACKGROUND, UNSETTLED };

/* Whether a signal is in the mask that /proc/PID/status shows under `key`. */
static bool in_mask(int32_t pid, const char *key, int signal_number)
{
    char path[32];
    char line[256];
    bool found = false;

    snprintf(path, sizeof(path), "/proc/%d/status", pid);

    FILE *status = fopen(path, "re");

    if (status == NULL)
        return false;
    while (fgets(line, sizeof(line), status) != NULL) {
        if (strncmp(line, key, strlen(key)) == 0)
            found = (strtoull(line + strlen(key), NULL, 16) >> (signal_number - 1) & 1) != 0;
    }
    fclose(status);
    return found;
}

static bool ignores(const struct ancestor *process, int signal_number)
{
    return in_mask(process->pid, "SigIgn:", signal_number);
}

static bool is_shell(const struct ancestor *process, const char *shell)
{
    return strncmp(process->program, shell, strlen(shell)) == 0;
}

static bool is_stage(const struct ancestor *fork, const struct ancestor *script)
{
    channel output = ancestor_lasting_output(fork);

    return (output != 0 && output != script->output) ||
           (fork->input != 0 && fork->input != script->input);
}

/* Whether a second script runs between the fork and us, as in $(./helper). */
static bool runs_helper(const struct ancestor *fork)
{
    struct ancestor process = {.stat.parent = getppid()};

    while (process.stat.parent != fork->pid && ancestor_read(&process, process.stat.parent)) {
        if (process.shell && !process.stat.forked)
            return true;
    }
    return false;
}

/* Sets *in_doubt if the answer is false, although the script may well mean a subshell. */
static bool is_subshell(const struct ancestor *fork, const struct ancestor *script, bool nested,
                        bool *in_doubt)
{
    /* Only in a subshell does bash both set its handler for SIGINT and stop ignoring SIGQUIT. */
    if (is_shell(fork, "bash") && !ignores(fork, SIGINT)) {
        if (!in_mask(fork->pid, "SigCgt:", SIGINT) || ignores(fork, SIGQUIT))
            return false;
        /* But inside a subshell, so does every stage of a pipeline. */
        *in_doubt =
            script->stat.forked && is_stage(fork, script) && !script_read(script).only_subshells;
        return !*in_doubt;
    }
    /* Outside a pipeline, the other shells expand a simple command before they fork for it. */
    if (!is_shell(fork, "bash") && !is_shell(fork, "zsh") && !is_stage(fork, script))
        return true;
    /* The text says something about this fork only if the fork itself runs the assignment. */
    if (nested || runs_helper(fork))
        return false;

    struct script_facts facts = script_read(script);

    *in_doubt = facts.assigns && !facts.only_subshells;
    return facts.assigns && facts.only_subshells;
}

/* zsh runs the last stage itself, so the script's own input may be the pipe from the fork. */
static bool is_later_stage(const struct ancestor *sibling, const struct ancestor *fork,
                           const struct ancestor *script)
{
    return sibling->input != 0 &&
           (sibling->input != script->input || sibling->input == channel_far_end(fork->output));
}

/* The script waits for the fork if it sleeps, and its younger children are all later stages. */
static enum ground ground_by_children(const struct ancestor *fork, const struct ancestor *script)
{
    struct ancestor sibling;

    if (ancestor_above(fork->pid) != script->pid)
        return BACKGROUND;

    enum ground ground = ancestor_awaited(script->pid) >= 0 ? FOREGROUND : UNSETTLED;
    char *children = ancestor_children(script->pid);
    bool younger = false;
    int32_t pid;

    for (char *next = children; ground == FOREGROUND && (pid = ancestor_next_child(&next)) > 0;) {
        if (!younger)
            younger = pid == fork->pid;
        else if (!ancestor_read(&sibling, pid)) /* as in `| sudo tee` */
            ground = is_stage(fork, script) ? FOREGROUND : BACKGROUND;
        else if (sibling.stat.state != 'Z' && !is_later_stage(&sibling, fork, script))
            ground = sibling.stat.forked && sibling.stat.state != 'S' ? UNSETTLED : BACKGROUND;
    }
    free(children);
    return ground;
}

static enum ground ground_of(const struct ancestor *fork, const struct ancestor *script)
{
    /* With job control, each job has a process group, and the terminal knows the foreground. */
    if (getpgid(fork->pid) != getpgid(script->pid)) {
        int terminal = gn_file_open(AT_FDCWD, "/dev/tty", O_RDONLY | O_NONBLOCK);

        if (terminal >= 0) {
            bool foreground = tcgetpgrp(terminal) == getpgid(fork->pid);

            gn_file_close(&terminal);
            return foreground ? FOREGROUND : BACKGROUND;
        }
    }
    /* Without job control, a shell makes its background jobs ignore SIGINT. */
    if (ignores(fork, SIGINT) && !ignores(script, SIGINT))
        return BACKGROUND;
    /* bash does that only after it has expanded the words. Until then it ignores just SIGQUIT. */
    if (is_shell(fork, "bash") && !ignores(fork, SIGINT) && ignores(fork, SIGQUIT) &&
        !is_stage(fork, script))
        return BACKGROUND;

    enum ground ground = ground_by_children(fork, script);

    for (int attempt = 1; ground == UNSETTLED && attempt < ATTEMPTS; attempt++) {
        gn_sleep_ms(1);
        ground = ground_by_children(fork, script);
    }
    return ground;
}

/* Whether the fork may exist only to run one command of the script. */
static bool runs_one_command(const struct ancestor *fork, const struct ancestor *script,
                             bool nested, bool *in_doubt)
{
    if (!fork->shell)
        return script->shell && pipeline_is_filter(fork, channel_of(getpid(), STDOUT_FILENO));
    return is_shell(script, fork->program) && !is_subshell(fork, script, nested, in_doubt);
}

/*
 * Reads the fork's parent. While mksh forks a stage of a pipeline, the pipe is mksh's own standard
 * input too, and the fork would look like no stage. So this waits until such a parent sleeps.
 */
static bool read_parent_of_fork(struct ancestor *script, const struct ancestor *fork)
{
    bool found = ancestor_read(script, fork->stat.parent);

    if (!found || !is_shell(script, "mksh") || fork->input == 0 || fork->input != script->input)
        return found;
    for (int attempt = 1; ancestor_awaited(script->pid) < 0 && attempt < ATTEMPTS; attempt++)
        gn_sleep_ms(1);
    return ancestor_read(script, fork->stat.parent);
}

int32_t subshell_or_script(int32_t pid, bool nested, bool *in_doubt)
{
    struct ancestor fork;
    struct ancestor script;

    if (!ancestor_read(&fork, pid) || (fork.shell && !fork.stat.forked) ||
        !read_parent_of_fork(&script, &fork) || script.stat.session != fork.stat.session ||
        !runs_one_command(&fork, &script, nested, in_doubt))
        return pid;

    enum ground ground = ground_of(&fork, &script);

    if (ground == UNSETTLED)
        return 0;
    *in_doubt &= ground == FOREGROUND;
    debug("PID %d may be a fork for a single command, and PID %d %s", pid, script.pid,
          ground == FOREGROUND ? "waits for it" : "has put it in the background");
    return ground == FOREGROUND ? script.pid : pid;
}
