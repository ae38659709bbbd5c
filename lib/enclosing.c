#include "enclosing.h"

#include <errno.h>
#include <unistd.h>

#include "os/procfs.h"
#include "os/wait.h"
#include "protocol/nested.h"

/* Ancestors seldom change, and reading them for each short wait would slow a busy pool. */
enum { LINEAGE_LIFETIME_MS = 1000 };

static bool lineage_knows(const struct lineage *lineage, int32_t pid)
{
    for (int i = 0; i < lineage->count; i++) {
        if (lineage->pids[i] == pid)
            return true;
    }
    return false;
}

static void lineage_add(struct lineage *lineage, int32_t pid)
{
    if (pid > 0 && lineage->count < LINEAGE_MAX && !lineage_knows(lineage, pid))
        lineage->pids[lineage->count++] = pid;
}

/* Looks up ancestors until it finds `pid`, or has them all. */
static bool lineage_has(struct lineage *lineage, int32_t pid)
{
    while (!lineage_knows(lineage, pid)) {
        struct procfs_stat stat;

        if (lineage->read == lineage->count)
            return false;
        if (lineage->read == 0)
            lineage->proc_is_ours = gn_procfs_ours();

        int32_t child = lineage->pids[lineage->read++];

        if (child == getpid())
            lineage_add(lineage, getppid());
        else if (lineage->proc_is_ours && gn_procfs_stat(child, &stat) == 0)
            lineage_add(lineage, stat.parent);
    }
    return true;
}

int gn_enclosing_find(struct want *want, const struct view *view, struct lineage *lineage,
                      const struct self *self, int32_t owner)
{
    uint32_t window = gn_view_window(view);
    int error = 0;

    if (gn_clock_ms() >= lineage->expires) {
        lineage->count = lineage->read = 0;
        lineage->expires = gn_clock_ms() + LINEAGE_LIFETIME_MS;
        lineage_add(lineage, self->pid);
        lineage_add(lineage, owner);
    }
    /* A dead holder whose PID an ancestor has now does no harm, since it is about to be swept. */
    for (uint32_t i = 0; i < window && error == 0; i++) {
        const struct record *record = gn_view_record(view, i);
        uint64_t state = shared_load(&record->state);

        if (state_phase(state) != PHASE_HOLDING || shared_load(&record->pid_ns) != self->pid_ns)
            continue;

        int32_t bound = shared_load(&record->bound);
        int32_t pid = bound > 0 ? bound : shared_load(&record->pid);

        if ((bound > 0 || pid != self->pid) && lineage_has(lineage, pid))
            error = gn_nested_add(want, state, i);
    }
    return error;
}

int gn_enclosing_add(struct want *want, const struct view *view, uint32_t name)
{
    uint32_t window = gn_view_window(view);

    for (uint32_t i = 0; i < window; i++) {
        uint64_t state = shared_load(&gn_view_record(view, i)->state);

        if (state_phase(state) == PHASE_HOLDING && state_splitter(state) == name)
            return gn_nested_add(want, state, i);
    }
    return -ENOENT;
}
