/* Leaving names to a process. */
#include <fcntl.h>

#include "handle.h"
#include "protocol/intent.h"

int getname_bind_as(struct getname *g, pid_t pid, int role)
{
    struct process process;

    if (pid <= 0 || role < GETNAME_AS_COMMAND || role > GETNAME_AS_OTHER)
        return -EINVAL;

    int error = gn_process_identify(pid, &process);

    if (error == 0)
        error = gn_handle_holding(g);
    if (error < 0)
        return error;
    if (g->bound)
        return -EALREADY;
    /* Nobody could tell when it ends. A child command will do, since its parent releases. */
    if (process.pid_ns == 0 && (role != GETNAME_AS_COMMAND || pid == g->self.pid))
        return -ENOMEDIUM;
    for (uint32_t i = 0; i < gn_handle_count(g); i++) {
        const struct tenant *tenant = gn_handle_tenant(g, i);
        uint32_t intent = gn_intent_read(tenant->record, shared_peek(&tenant->record->place));

        gn_binding_set(&g->participant.segment.view, tenant, &process, (enum binding)role);
        /* We may be stopped when the command ends, and its name must come back all the same. */
        if (role == GETNAME_AS_COMMAND)
            gn_intent_write(tenant, intent | INTENT_HANDED);
    }
    g->bound = (enum binding)role;
    return 0;
}

/* No script was told this name, so one that releases it has an older holding in mind. */
int getname_bind(struct getname *g, pid_t pid)
{
    return getname_bind_as(g, pid, GETNAME_AS_CALLER);
}

int getname_keep_guard(struct getname *g)
{
    int error = gn_handle_holding(g);

    if (error < 0)
        return error;
    return fcntl(g->pool.dir_fd, F_SETFD, 0) < 0 ? -errno : 0;
}
