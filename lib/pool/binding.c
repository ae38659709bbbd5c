#include "pool/binding.h"

#include "os/file.h"
#include "os/self.h"
#include "pool/lock.h"
#include "shm/flags.h"

void gn_binding_set(const struct view *view, const struct record_ref *me,
                    const struct process *process, enum binding binding)
{
    struct record_info *info = gn_view_info(view, me->index);

    /* Relaxed: nobody uses these fields until `bound` is set. */
    shared_poke(&info->binding, binding);
    shared_poke(&info->time_ns, process->time_ns);
    shared_poke(&info->start, process->start);
    shared_poke(&info->inode, process->inode);
    shared_poke(&info->host_pid, 0);
    shared_store(&me->record->bound, process->pid);
}

enum binding gn_binding_get(const struct view *view, uint32_t index, struct process *process)
{
    const struct record *record = gn_view_record(view, index);
    const struct record_info *info = gn_view_info(view, index);
    int32_t bound = shared_load(&record->bound);

    if (bound <= 0 || state_phase(shared_load(&record->state)) != PHASE_HOLDING)
        return BINDING_NONE;
    *process = (struct process){
        .pid = bound,
        .pid_ns = shared_load(&record->pid_ns),
        .inode = shared_load(&info->inode),
        .start = shared_load(&info->start),
        .time_ns = shared_load(&info->time_ns),
    };

    uint32_t binding = shared_load(&info->binding);

    return binding == BINDING_COMMAND || binding == BINDING_CALLER ? (enum binding)binding
                                                                   : BINDING_OTHER;
}

static bool job_lock_is_gone(const struct segment *segment, uint32_t index)
{
    const struct record *record = gn_view_record(&segment->view, index);
    uint64_t state = shared_load(&record->state);

    /* The flag first: it is set only once the lock has been taken. */
    return (gn_flags_read(record, state) & FLAG_JOB_LOCK) != 0 &&
           !gn_job_lock_held(segment->fd, index, state_generation(state));
}

enum process_verdict gn_binding_judge(const struct segment *segment, uint32_t index,
                                      struct sighting *sighting)
{
    _Atomic int32_t *host_pid = &gn_view_info(&segment->view, index)->host_pid;
    struct sighting seen = {.pidfd = -1};
    enum process_verdict verdict = PROCESS_DEAD;
    struct process process;

    if (gn_binding_get(&segment->view, index, &process) != BINDING_NONE) {
        /* Relaxed: only a hint, which saves the next caller a search of /proc. */
        seen.pid = shared_peek(host_pid);
        verdict = gn_process_find(&process, &seen);
        if (verdict == PROCESS_ALIVE && seen.pid != process.pid && segment->writable)
            shared_poke(host_pid, seen.pid);
        if (verdict == PROCESS_UNKNOWN && seen.pid == 0 && job_lock_is_gone(segment, index))
            verdict = PROCESS_DEAD;
    }
    if (sighting != NULL)
        *sighting = seen;
    else
        gn_file_close(&seen.pidfd);
    return verdict;
}

int gn_binding_open_owner(const struct segment *segment, uint32_t index)
{
    const struct record *record = gn_view_record(&segment->view, index);
    struct self self;

    if (gn_self(&self) < 0 || self.pid_ns == 0 || shared_load(&record->pid_ns) != self.pid_ns)
        return -1;
    return gn_process_open(shared_load(&record->pid));
}

int gn_binding_open_process(const struct segment *segment, uint32_t index)
{
    struct sighting bound;

    if (gn_binding_judge(segment, index, &bound) != PROCESS_DEAD)
        return bound.pidfd;
    return gn_binding_open_owner(segment, index);
}
