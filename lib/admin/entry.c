#include "admin/entry.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "os/file.h"
#include "os/self.h"
#include "pool/binding.h"
#include "pool/info.h"
#include "pool/lock.h"
#include "pool/text.h"
#include "protocol/unique.h"
#include "request/describe.h"

int gn_entry_reader_open(struct entry_reader *reader, const struct segment *segment)
{
    struct pool_values pool_values;
    struct self self;
    int error = gn_self(&self);

    *reader = (struct entry_reader){.segment = segment};
    if (error < 0)
        return error;
    reader->pid_ns = self.pid_ns;
    error = gn_pool_values_parse(segment, &pool_values, &reader->values);
    if (error < 0)
        return error;
    if (reader->values.count == 0)
        return 0;
    reader->values_text = strdup(pool_values.values);
    return reader->values_text != NULL ? 0 : -ENOMEM;
}

void gn_entry_reader_close(struct entry_reader *reader)
{
    gn_items_free(&reader->values);
    free(reader->values_text);
}

int gn_entry_read(const struct entry_reader *reader, uint32_t index, struct getname_entry *entry)
{
    const struct segment *segment = reader->segment;
    const struct record *record = gn_view_record(&segment->view, index);
    uint64_t state = shared_load(&record->state);
    uint32_t flags = gn_flags_read(record, state);

    if (state_phase(state) == PHASE_VACANT)
        return 0;
    *entry = (struct getname_entry){
        .index = index, .state = state, .flags = flags, .name = -1, .count = 1};

    /* A winner is no holder until it has found its value unique: it may give the name back. */
    if (state_phase(state) == PHASE_HOLDING &&
        (flags & (FLAG_PUBLISHED | FLAG_UNIQUE)) != FLAG_PUBLISHED) {
        if (state_splitter(state) >= gn_chain_size(&segment->chain))
            return -EUCLEAN;
        entry->name = (int)(segment->block.first + state_splitter(state));
        entry->valued = (flags & FLAG_UNIQUE) != 0;
        entry->key_word = shared_load(&record->ticket);
        entry->value_key = shared_load(&record->item);
        entry->is_index = gn_occupant_is_index(&(struct occupant){state, flags, entry->value_key});
        return 1;
    }
    entry->max = shared_load(&record->max);
    entry->ticket = shared_load(&record->ticket);
    if (entry->max == 0 || entry->ticket == 0)
        return 0;
    entry->standing = gn_standing_read(gn_view_info(&segment->view, index), state);
    if (gn_standing_state(entry->standing) == STANDING_CANCELLED)
        return 0;
    entry->max = gn_want_limit(&segment->view, entry->max);
    entry->count = gn_flags_count(flags);
    return 1;
}

/* What a waiter waits for: the text that it wrote, or else a description made from its limit. */
static char *waiter_text(const struct segment *segment, struct getname_entry *entry)
{
    const struct record_info *info = gn_view_info(&segment->view, entry->index);
    char text[DESCRIPTION_SIZE];

    if (entry->flags != 0 && shared_peek(&info->text_length) != 0)
        return gn_text_read(segment, entry->index);
    entry->any_name = entry->count == 1 && segment->block.first == 0;
    gn_describe_names(text, sizeof(text), entry->count, segment->block.first + entry->max);
    return strdup(text);
}

int gn_entry_read_text(const struct entry_reader *reader, struct getname_entry *entry)
{
    const struct segment *segment = reader->segment;
    const struct record_info *info = gn_view_info(&segment->view, entry->index);

    entry->uid = shared_load(&info->uid);
    entry->user = gn_standing_user(info, entry->standing);
    entry->since_ms = shared_load(&info->since);
    gn_info_get_label(info, entry->label);
    entry->value = entry->name >= 0 ? gn_text_value(segment, entry->index, &reader->values)
                                    : waiter_text(segment, entry);
    return entry->value != NULL ? 0 : -ENOMEM;
}

enum process_verdict gn_entry_read_process(const struct entry_reader *reader,
                                           struct getname_entry *entry)
{
    const struct segment *segment = reader->segment;
    const struct record *record = gn_view_record(&segment->view, entry->index);
    struct sighting sighting;
    struct process process;
    enum process_verdict verdict = gn_binding_judge(segment, entry->index, &sighting);

    gn_file_close(&sighting.pidfd);
    entry->binding = gn_binding_get(&segment->view, entry->index, &process);
    entry->bound_pid = sighting.pid;
    entry->foreign = verdict != PROCESS_ALIVE && shared_load(&record->pid_ns) != reader->pid_ns;
    entry->unverified = verdict == PROCESS_UNKNOWN && (entry->flags & FLAG_JOB_LOCK) == 0 &&
                        !gn_lock_held(segment->fd, entry->index);
    if (verdict == PROCESS_ALIVE)
        entry->pid = sighting.pid;
    else
        entry->pid = shared_load(verdict == PROCESS_UNKNOWN ? &record->bound : &record->pid);
    return verdict;
}

bool gn_entry_current(const struct entry_reader *reader, const struct getname_entry *entry)
{
    uint64_t state = shared_load(&gn_view_record(&reader->segment->view, entry->index)->state);

    /* A waiter's state changes whenever it tries a splitter, so only its generation counts. */
    if (entry->name < 0)
        return state_generation(state) == state_generation(entry->state);
    return state == entry->state;
}
