#include "admin/unbind.h"

#include <errno.h>
#include <stdlib.h>

#include "os/file.h"
#include "pool/lock.h"
#include "pool/pool.h"
#include "protocol/queue.h"
#include "protocol/sweep.h"

/* Returns the rank of a holder that matches, a refusal, or -ENOENT if it is dead or gone. */
static int rank_holder(const struct entry_reader *reader, struct getname_entry *holder,
                       const struct unbind_choice *choice)
{
    const struct segment *segment = reader->segment;
    const struct record *record = gn_view_record(&segment->view, holder->index);
    /* Test the lock first: once it is free, the binding can no longer change. */
    bool locked = gn_lock_held(segment->fd, holder->index);
    bool ended = gn_entry_read_process(reader, holder) == PROCESS_DEAD;

    /* Release 1.0 records "other" for a program that bound its name to itself before exec. */
    if (holder->binding == BINDING_OTHER &&
        shared_load(&record->bound) == shared_load(&record->pid))
        holder->binding = BINDING_CALLER;
    if (!gn_entry_current(reader, holder))
        return -ENOENT;
    if (!locked)
        return ended ? -ENOENT : choice->rank(holder, choice->context);
    /*
     * A command may have ended while the getname that started it is stopped, and still
     * has the lock. Anybody may release that name.
     */
    return ended && !gn_sweep_locked(segment, holder->index, holder->state) ? 0 : -EBUSY;
}

/* Reads a record into `entry`. Returns as rank_holder(), and -ENOENT if it does not match. */
static int rank_record(const struct entry_reader *reader, uint32_t index,
                       const struct unbind_choice *choice, struct getname_entry *entry)
{
    if (gn_entry_read(reader, index, entry) <= 0 || entry->name < 0)
        return -ENOENT;

    int rank = gn_entry_read_text(reader, entry);

    if (rank < 0)
        return rank;
    rank = choice->matches(entry, choice->context) ? rank_holder(reader, entry, choice) : -ENOENT;
    free(entry->value);
    return rank;
}

static int unbind_best(struct segment *segment, const struct entry_reader *reader,
                       const struct unbind_choice *choice)
{
    uint32_t index = 0;
    uint32_t generation = 0;
    int best = -ENOENT;

    for (uint32_t i = 0; i < gn_view_window(&segment->view); i++) {
        struct getname_entry entry = {0};
        int rank = rank_record(reader, i, choice, &entry);

        if (rank != -ENOENT && (best < 0 || (rank >= 0 && rank < best))) {
            best = rank;
            index = i;
            generation = state_generation(entry.state);
        }
    }
    if (best < 0)
        return best;

    int freed = gn_sweep_clear(segment, index, generation);

    if (freed <= 0)
        return freed < 0 ? freed : -ENOENT; /* Another process freed it first. */
    gn_queue_advance(segment);
    return 0;
}

int gn_unbind(const struct address *address, const struct unbind_choice *choice)
{
    struct entry_reader reader;
    struct segment segment;
    struct pool pool;
    int error = gn_pool_visit(&pool, &segment, address, O_RDWR);

    if (error < 0)
        return error;
    error = gn_entry_reader_open(&reader, &segment);
    if (error == 0)
        error = unbind_best(&segment, &reader, choice);
    gn_entry_reader_close(&reader);
    gn_segment_unmap(&segment);
    gn_pool_close(&pool);
    return error;
}
