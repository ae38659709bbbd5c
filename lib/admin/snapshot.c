#include "admin/snapshot.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "pool/notify.h"
#include "pool/pool.h"
#include "protocol/sweep.h"
#include "protocol/unique.h"

enum { FIRST_ROOM = 8 };

/* Reads the entry's process. Returns whether the record lock or that process keeps it alive. */
static bool alive(const struct entry_reader *reader, struct getname_entry *entry)
{
    const struct segment *segment = reader->segment;
    uint64_t state = shared_load(&gn_view_record(&segment->view, entry->index)->state);
    bool locked = gn_sweep_locked(segment, entry->index, state);

    return gn_entry_read_process(reader, entry) != PROCESS_DEAD || locked;
}

/* Returns 1 if the record belongs in the list, 0 if not, or an error. */
static int read_listed(const struct entry_reader *reader, uint32_t index, entry_test *test,
                       const void *context, struct getname_entry *entry)
{
    int result = gn_entry_read(reader, index, entry);

    if (result <= 0)
        return result;
    if (test != NULL ? !test(entry, context) : !alive(reader, entry))
        return 0;
    if (test != NULL)
        gn_entry_read_process(reader, entry);
    result = gn_entry_read_text(reader, entry);
    if (result < 0)
        return result;
    if (gn_entry_current(reader, entry))
        return 1;
    free(entry->value);
    return 0;
}

static int in_listing_order(const void *left, const void *right)
{
    const struct getname_entry *a = left;
    const struct getname_entry *b = right;

    /* Holders have ticket 0. */
    if (a->ticket != b->ticket)
        return a->ticket < b->ticket ? -1 : 1;
    return (a->name > b->name) - (a->name < b->name);
}

/*
 * Counts the holders and waiters among the sorted entries. A name that passed from one
 * holder to another while we read appears twice; either holder will do, so the second is
 * dropped.
 */
static void count_entries(struct getname_list *list, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        const struct getname_entry entry = list->entries[i];

        if (entry.name < 0)
            list->entries[list->holders + list->waiters++] = entry;
        else if (list->holders == 0 || list->entries[list->holders - 1].name != entry.name)
            list->entries[list->holders++] = entry;
        else
            free(entry.value);
    }
}

/* Makes room for one entry after the first `count`. Most lists are far shorter than the window. */
static int make_room(struct getname_list *list, uint32_t count, uint32_t *room)
{
    if (count < *room)
        return 0;

    uint32_t more = 2 * *room + FIRST_ROOM;
    struct getname_entry *entries = realloc(list->entries, more * sizeof(*entries));

    if (entries == NULL)
        return -ENOMEM;
    memset(entries + count, 0, (more - count) * sizeof(*entries));
    list->entries = entries;
    *room = more;
    return 0;
}

int gn_snapshot_read(struct getname_list *list, const struct segment *segment,
                     enum snapshot_part part, entry_test *test, const void *context)
{
    uint32_t window = gn_view_window(&segment->view);
    uint32_t count = 0;
    uint32_t room = 0;
    struct entry_reader reader;

    list->entries = NULL;
    list->holders = list->waiters = 0;
    if (make_room(list, count, &room) < 0)
        return -ENOMEM;

    int result = gn_entry_reader_open(&reader, segment);

    for (uint32_t i = 0; i < window && result >= 0; i++) {
        if (part == SNAPSHOT_HOLDERS &&
            state_phase(shared_load(&gn_view_record(&segment->view, i)->state)) != PHASE_HOLDING)
            continue;
        result = read_listed(&reader, i, test, context, &list->entries[count]);
        if (result > 0)
            result = make_room(list, ++count, &room);
    }
    list->values = reader.values_text;
    reader.values_text = NULL;
    gn_entry_reader_close(&reader);
    qsort(list->entries, count, sizeof(*list->entries), in_listing_order);
    count_entries(list, count);
    return result < 0 ? result : 0;
}

static void read_summary(struct getname_list *list, const struct segment *segment)
{
    struct stat status;

    list->capacity = segment->view.capacity;
    list->ceiling = shared_load(&segment->view.header->ceiling);
    list->wiring = segment->format.wiring;
    list->by_user = shared_load(&segment->view.header->order) == ORDER_USERS;
    list->splitters = segment->view.mapped;
    list->links = gn_chain_link_of(&segment->chain, segment->view.mapped);
    list->bytes = fstat(segment->fd, &status) == 0 ? (uint64_t)status.st_blocks * 512 : 0;
    list->block = segment->block;
    list->shut = shared_load(&segment->view.header->state) == POOL_SHUT;
    list->served = gn_notify_answered(segment);
}

static int read_takers(struct getname_list *list, const struct view *view)
{
    uint32_t window = gn_view_window(view);

    list->takers = calloc((size_t)window + 1, sizeof(*list->takers));
    if (list->takers == NULL)
        return -ENOMEM;
    for (uint32_t i = 0; i < window; i++) {
        struct occupant *taker = &list->takers[list->taker_count];

        list->taker_count += gn_occupant_read(gn_view_record(view, i), taker) &&
                             (taker->flags & FLAG_PUBLISHED) != 0;
    }
    return 0;
}

int gn_snapshot_take(struct getname_list *list, const struct address *address)
{
    struct segment segment;
    struct pool pool;
    int error = gn_pool_visit(&pool, &segment, address, O_RDONLY);

    *list = (struct getname_list){0};
    if (error < 0)
        return error;
    read_summary(list, &segment);
    error = gn_snapshot_read(list, &segment, SNAPSHOT_ALL, NULL, NULL);
    if (error == 0)
        error = read_takers(list, &segment.view);
    gn_segment_unmap(&segment);
    gn_pool_close(&pool);
    if (error < 0)
        gn_snapshot_free(list);
    return error;
}

int gn_snapshot_take_or_empty(struct getname_list *list, const struct address *address)
{
    int error = gn_snapshot_take(list, address);

    return error == -ENOENT && !address->scope.system ? 0 : error;
}

void gn_snapshot_free(struct getname_list *list)
{
    for (uint32_t i = 0; i < list->holders + list->waiters; i++)
        free(list->entries[i].value);
    free(list->entries);
    free(list->takers);
    free(list->values);
    *list = (struct getname_list){0};
}
