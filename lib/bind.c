/* Leaving names to a process. */
#include <fcntl.h>

#include "handle.h"

int gn_handle_bind(struct getname *g, const struct process *process, enum binding binding)
{
    int error = gn_handle_holding(g);

    if (error < 0)
        return error;
    if (g->bound)
        return -EALREADY;
    for (uint32_t i = 0; i < gn_handle_count(g); i++)
        gn_binding_set(&g->participant.segment.view, gn_handle_tenant(g, i), process, binding);
    g->bound = true;
    return 0;
}

int getname_bind_as(struct getname *g, pid_t pid, int role)
{
    struct process process;

    if (pid <= 0 || role < GETNAME_AS_COMMAND || role > GETNAME_AS_OTHER)
        return -EINVAL;

    int error = gn_process_identify(pid, &process);

    return error < 0 ? error : gn_handle_bind(g, &process, (enum binding)role);
}

int getname_bind(struct getname *g, pid_t pid)
{
    return getname_bind_as(g, pid, GETNAME_AS_OTHER);
}

int getname_keep_guard(struct getname *g)
{
    int error = gn_handle_holding(g);

    if (error < 0)
        return error;
    return fcntl(g->pool.dir_fd, F_SETFD, 0) < 0 ? -errno : 0;
}
