#include "listing.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "os/file.h"
#include "os/self.h"
#include "pool/binding.h"
#include "pool/card.h"
#include "pool/doorbell.h"
#include "pool/lease.h"
#include "pool/pool.h"
#include "protocol/claim.h"
#include "protocol/queue.h"
#include "protocol/sweep.h"
#include "value.h"
#include "wording.h"

/* What every entry is read with. */
struct reader {
    const struct segment *segment;
    struct items values; /* the configured ones */
    uint64_t pid_ns;
    entry_test *test; /* NULL for all the living */
    const void *context;
    bool holders_only;
};

/* Fills in who the tenant is. False if it is dead. */
static bool identify_tenant(const struct reader *reader, uint32_t index,
                            struct getname_entry *entry)
{
    const struct segment *segment = reader->segment;
    const struct record *record = gn_view_record(&segment->view, index);
    bool leased =
        reader->test != NULL || gn_sweep_leased(segment, index, shared_load(&record->place));
    struct sighting sighting;
    struct process process;
    enum process_verdict verdict = gn_binding_judge(segment, index, &sighting);

    gn_file_close(&sighting.pidfd);
    entry->binding = gn_binding_get(&segment->view, index, &process);
    entry->unverified = !leased && verdict == PROCESS_UNKNOWN && !gn_lease_held(segment->fd, index);
    entry->foreign = verdict != PROCESS_ALIVE && shared_load(&record->pid_ns) != reader->pid_ns;
    if (verdict == PROCESS_ALIVE)
        entry->pid = sighting.pid;
    else
        entry->pid = shared_load(verdict == PROCESS_UNKNOWN ? &record->bound : &record->pid);
    return leased || verdict != PROCESS_DEAD;
}

static char *waiter_text(const struct segment *segment, uint32_t index, uint32_t intent,
                         const struct getname_entry *entry)
{
    char text[WORDING_SIZE];

    if (intent != 0 && shared_peek(&gn_view_card(&segment->view, index)->text_length) != 0)
        return gn_value_text(segment, index);
    gn_wording_names(text, sizeof(text), entry->count, segment->block.first + entry->cap);
    return strdup(text);
}

/* 1 if the record is that of a living holder or waiter, 0 if not, or an error. */
static int read_entry(const struct reader *reader, uint32_t index, struct getname_entry *entry)
{
    const struct segment *segment = reader->segment;
    const struct record *record = gn_view_record(&segment->view, index);
    const struct card *card = gn_view_card(&segment->view, index);
    uint64_t place = shared_load(&record->place);
    uint32_t intent = gn_intent_read(record, place);
    bool holds = place_state(place) == PLACE_HOLDING;

    if (place_state(place) == PLACE_VACANT || (!holds && reader->holders_only))
        return 0;
    *entry = (struct getname_entry){.name = -1, .count = 1};
    /* One who has yet to make sure of its value may still give the name back. */
    if (holds && (intent & (INTENT_CLAIM | INTENT_SURE)) != INTENT_CLAIM) {
        if (place_splitter(place) >= gn_chain_size(&segment->chain))
            return -EUCLEAN;
        entry->name = (int)(segment->block.first + place_splitter(place));
        entry->valued = (intent & INTENT_SURE) != 0;
        entry->claim = shared_load(&record->item);
        entry->is_index = gn_claim_is_index(&(struct claim){place, intent, entry->claim});
    } else {
        entry->cap = shared_load(&record->cap);
        entry->ticket = shared_load(&record->ticket);
        if (entry->cap == 0 || entry->ticket == 0)
            return 0;
        entry->cap = gn_queue_limit(&segment->view, entry->cap);
        entry->count = (intent & INTENT_COUNT) != 0 ? intent & INTENT_COUNT : 1;
    }
    if (reader->test != NULL && !reader->test(entry, reader->context))
        return 0;
    entry->uid = shared_load(&card->uid);
    entry->since_ms = shared_load(&card->since);
    gn_card_get_label(card, entry->label);
    if (!identify_tenant(reader, index, entry))
        return 0;
    entry->value = entry->name >= 0 ? gn_value_among(segment, index, &reader->values)
                                    : waiter_text(segment, index, intent, entry);
    if (entry->value == NULL)
        return -ENOMEM;

    /* A value must be that of the name. A waiter may have moved, since it tries doors. */
    uint64_t now = shared_load(&record->place);

    if (entry->name >= 0 ? now == place : place_tenancy(now) == place_tenancy(place))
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

/* Counts the sorted entries. A name that changed hands is seen twice; either holder will do. */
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

static int read_values(struct getname_list *list, struct reader *reader)
{
    struct catalog catalog;
    int error = gn_value_catalog(reader->segment, &catalog, &reader->values);

    if (error < 0 || reader->values.count == 0)
        return error;
    list->values = strdup(catalog.values);
    return list->values != NULL ? 0 : -ENOMEM;
}

int gn_listing_read(struct getname_list *list, const struct segment *segment, bool holders_only,
                    entry_test *test, const void *context)
{
    uint32_t window = gn_view_window(&segment->view);
    uint32_t count = 0;
    struct self self;
    int result = gn_self(&self);

    if (result < 0)
        return result;
    list->entries = calloc(window + 1, sizeof(*list->entries));
    if (list->entries == NULL)
        return -ENOMEM;

    struct reader reader = {.segment = segment,
                            .pid_ns = self.pid_ns,
                            .test = test,
                            .context = context,
                            .holders_only = holders_only};

    result = read_values(list, &reader);
    for (uint32_t i = 0; i < window && result >= 0; i++) {
        result = read_entry(&reader, i, &list->entries[count]);
        count += result > 0;
    }
    gn_items_free(&reader.values);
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
    list->splitters = segment->view.mapped;
    list->links = gn_chain_link_of(&segment->chain, segment->view.mapped);
    list->bytes = fstat(segment->fd, &status) == 0 ? (uint64_t)status.st_blocks * 512 : 0;
    list->block = segment->block;
    list->shut = shared_load(&segment->view.header->seal) == SEAL_SHUT;
    list->served = gn_doorbell_answered(segment);
}

int gn_listing_take(struct getname_list *list, const struct address *address)
{
    struct segment segment;
    struct pool pool;
    int error = gn_pool_visit(&pool, &segment, address, O_RDONLY);

    *list = (struct getname_list){0};
    if (error < 0)
        return error;
    read_summary(list, &segment);
    error = gn_listing_read(list, &segment, false, NULL, NULL);
    gn_segment_unmap(&segment, false);
    gn_pool_close(&pool);
    if (error < 0)
        gn_listing_free(list);
    return error;
}

int gn_listing_take_or_empty(struct getname_list *list, const struct address *address)
{
    int error = gn_listing_take(list, address);

    return error == -ENOENT && !address->scope.system ? 0 : error;
}

void gn_listing_free(struct getname_list *list)
{
    for (uint32_t i = 0; i < list->holders + list->waiters; i++)
        free(list->entries[i].value);
    free(list->entries);
    free(list->values);
    *list = (struct getname_list){0};
}
