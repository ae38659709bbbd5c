/* The public calls on bindings: names that a process keeps instead of a handle. */
#include <fcntl.h>

#include "admin/unbind.h"
#include "internal.h"
#include "os/file.h"
#include "pool/lock.h"
#include "shm/flags.h"

int getname_set_owner(struct getname *g, pid_t pid)
{
    struct process owner = {0};
    int error = pid >= 0 ? gn_api_usable(g) : -EINVAL;

    if (error == 0 && pid != 0)
        error = gn_process_identify(pid, &owner);
    if (error == 0) {
        g->owner = owner;
        g->lineage.expires = 0;
    }
    return error;
}

static bool has_job_lock(const struct getname *g)
{
    for (uint32_t i = 0; i < gn_api_count(g); i++) {
        const struct record_ref *ref = gn_api_record(g, i);

        if (!gn_job_lock_held(g->pool.fd, ref->index, ref->generation))
            return false;
    }
    return true;
}

static void bind_record(const struct view *view, const struct record_ref *ref,
                        const struct process *process, int role, bool job_lock)
{
    uint32_t flags = gn_flags_read(ref->record, shared_peek(&ref->record->state));

    /* The flag first: if we were killed in between, no sandbox could free a name that lacks it. */
    flags = job_lock ? flags | FLAG_JOB_LOCK : flags & ~(uint32_t)FLAG_JOB_LOCK;
    gn_flags_write(ref, flags);
    gn_binding_set(view, ref, process,
                   role == GETNAME_AS_JOB ? BINDING_COMMAND : (enum binding)role);
    /* The name must come back when the command ends, even if this process is stopped. */
    if (role == GETNAME_AS_COMMAND)
        gn_flags_write(ref, flags | FLAG_HANDED);
}

int getname_bind_as(struct getname *g, pid_t pid, int role)
{
    bool job_lock = (role & GETNAME_WITH_JOB_LOCK) != 0;
    struct process process;

    role &= ~GETNAME_WITH_JOB_LOCK;
    if (pid <= 0 || role < GETNAME_AS_COMMAND || role > GETNAME_AS_JOB)
        return -EINVAL;

    int error = gn_process_identify(pid, &process);

    if (error == 0)
        error = gn_api_holding(g);
    if (error < 0)
        return error;
    /* The record lock keeps the names of a job, so no sweeper acts on half a new binding. */
    if (g->bound && (g->bound != GETNAME_AS_JOB || role != GETNAME_AS_COMMAND))
        return -EALREADY;
    /* The owner may have exited at the end of the wait, and its PID may have been reused. */
    if (pid == g->owner.pid && gn_process_has_exited(&g->owner))
        return -ESRCH;
    /* Nobody could tell when the process ends. For a child command, the parent releases. */
    if (process.pid_ns == 0 && (role != GETNAME_AS_COMMAND || pid == g->self.pid))
        return -ENOMEDIUM;
    if (job_lock && !has_job_lock(g))
        return -EINVAL;
    for (uint32_t i = 0; i < gn_api_count(g); i++)
        bind_record(&g->core.segment.view, gn_api_record(g, i), &process, role, job_lock);
    g->bound = role;
    return 0;
}

/* No script has been told this name, so an unrelated script must not be able to release it. */
int getname_bind(struct getname *g, pid_t pid)
{
    return getname_bind_as(g, pid, GETNAME_AS_CALLER);
}

int getname_keep_guard(struct getname *g)
{
    int error = gn_api_holding(g);

    if (error < 0)
        return error;
    return fcntl(g->pool.dir_fd, F_SETFD, 0) < 0 ? -errno : 0;
}

int getname_open_job_lock(struct getname *g)
{
    int error = gn_api_holding(g);

    if (error < 0)
        return error;

    /* Read-only, so that the job's programs cannot damage the pool by a stray write. */
    int fd = gn_pool_reopen(&g->pool, O_RDONLY);

    if (fd < 0)
        return fd == -ESTALE ? -EIDRM : fd;
    for (uint32_t i = 0; i < gn_api_count(g) && error == 0; i++)
        error = gn_job_lock_take(fd, gn_api_record(g, i)->index, gn_api_record(g, i)->generation);
    if (error < 0)
        gn_file_close(&fd);
    return error < 0 ? error : fd;
}

static bool same_name(const struct getname_entry *holder, void *context)
{
    const struct getname_entry *wanted = context;

    return holder->name == wanted->name;
}

static int same_process(const struct getname_entry *holder, void *context)
{
    const struct getname_entry *wanted = context;

    return holder->bound_pid == wanted->bound_pid ? 0 : -ESRCH;
}

int getname_unbind(const char *pool, unsigned flags, int name, pid_t pid)
{
    struct getname_entry wanted = {.name = name, .bound_pid = pid};
    struct unbind_choice choice = {same_name, same_process, &wanted};
    struct address address;

    if (name < 0 || pid <= 0)
        return -EINVAL;

    int error = gn_api_address(&address, pool, flags);

    return error < 0 ? error : gn_unbind(&address, &choice);
}
