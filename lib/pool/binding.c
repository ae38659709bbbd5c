#include "pool/binding.h"

#include "os/file.h"

void gn_binding_set(const struct view *view, const struct tenant *me, const struct process *process,
                    enum binding binding)
{
    struct card *card = gn_view_card(view, me->index);

    /* Relaxed: nobody heeds these until `bound` is set. */
    shared_poke(&card->binding, binding);
    shared_poke(&card->time_ns, process->time_ns);
    shared_poke(&card->start, process->start);
    shared_poke(&card->inode, process->inode);
    shared_poke(&card->host_pid, 0);
    shared_store(&me->record->bound, process->pid);
}

enum binding gn_binding_get(const struct view *view, uint32_t index, struct process *process)
{
    const struct record *record = gn_view_record(view, index);
    const struct card *card = gn_view_card(view, index);
    int32_t bound = shared_load(&record->bound);

    if (bound <= 0 || place_state(shared_load(&record->place)) != PLACE_HOLDING)
        return BINDING_NONE;
    *process = (struct process){
        .pid = bound,
        .pid_ns = shared_load(&record->pid_ns),
        .inode = shared_load(&card->inode),
        .start = shared_load(&card->start),
        .time_ns = shared_load(&card->time_ns),
    };

    uint32_t binding = shared_load(&card->binding);

    return binding == BINDING_COMMAND || binding == BINDING_CALLER ? (enum binding)binding
                                                                   : BINDING_OTHER;
}

enum process_verdict gn_binding_judge(const struct segment *segment, uint32_t index,
                                      struct sighting *sighting)
{
    _Atomic int32_t *host_pid = &gn_view_card(&segment->view, index)->host_pid;
    struct sighting seen = {.pidfd = -1};
    enum process_verdict verdict = PROCESS_DEAD;
    struct process process;

    if (gn_binding_get(&segment->view, index, &process) != BINDING_NONE) {
        /* Relaxed: only a hint, which saves the next judge a search. */
        seen.pid = shared_peek(host_pid);
        verdict = gn_process_find(&process, &seen);
        if (verdict == PROCESS_ALIVE && seen.pid != process.pid && segment->writable)
            shared_poke(host_pid, seen.pid);
    }
    if (sighting != NULL)
        *sighting = seen;
    else
        gn_file_close(&seen.pidfd);
    return verdict;
}
