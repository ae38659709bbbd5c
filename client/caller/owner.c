#include "caller/owner.h"

#include <unistd.h>

#include "caller/ancestor.h"
#include "os/wait.h"

enum { SETTLE_MS = 200 };

/*
 * Whether the parent collects this process's output. A shell also has the
 * reading end for a moment while it sets up a pipeline, so ask again once it
 * has gone to sleep.
 */
static bool collected(const struct ancestor *process)
{
    struct procfs_stat parent;

    for (int waited = 0; ancestor_feeds_parent(process); waited++) {
        if (waited == SETTLE_MS || gn_procfs_stat(process->stat.parent, &parent) < 0 ||
            parent.state == 'S')
            return ancestor_feeds_parent(process);
        gn_sleep_ms(1);
    }
    return false;
}

enum role {
    ROLE_OWNER,   /* the line ends here */
    ROLE_RELAY,   /* it ends with us, so its parent has a better claim */
    ROLE_BETWEEN, /* a relay if it is inside a command substitution, and otherwise the owner */
};

static bool shares_output(const struct ancestor *process, uint64_t our_output)
{
    return our_output != 0 && process->output == our_output;
}

static enum role role_of(const struct ancestor *process, const struct ancestor *parent,
                         uint64_t our_output)
{
    bool writes_with_us = shares_output(process, our_output);
    bool subshell = process->stat.forked;
    bool in_pipeline = subshell && process->output != 0 && process->output != parent->output;

    if (ancestor_wraps_us(process) || (in_pipeline && writes_with_us))
        return ROLE_RELAY;
    if ((subshell || writes_with_us) && collected(process))
        return ROLE_RELAY;
    return writes_with_us || in_pipeline ? ROLE_BETWEEN : ROLE_OWNER;
}

/* An orphan's parent is init or a subreaper, which asked for nothing and would never let go. */
static bool adopted(const struct ancestor *child, const struct ancestor *parent)
{
    if (ancestor_feeds_parent(child))
        return false;
    return child->stat.session != parent->stat.session &&
           (child->stat.session != child->pid || parent->pid == 1);
}

int32_t owner_find(void)
{
    struct ancestor self;
    struct ancestor process;

    if (!ancestor_read(&self, getpid()) || !ancestor_read(&process, self.stat.parent) ||
        adopted(&self, &process))
        return 0;
    for (int32_t owner = process.pid;;) {
        struct ancestor parent = {0};
        bool parent_known = ancestor_read(&parent, process.stat.parent);
        enum role role = role_of(&process, &parent, self.output);

        if (role == ROLE_OWNER)
            return owner;
        /* Under sudo, say: the reader of our output may be up there, out of our sight. */
        if (!parent_known && process.stat.parent != 0 && shares_output(&process, self.output))
            return 0;
        if (!parent_known || adopted(&process, &parent))
            return ancestor_wraps_us(&process) ? 0 : owner;
        if (role == ROLE_RELAY)
            owner = parent.pid;
        process = parent;
    }
}
