#include "listing.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "handle.h"
#include "os/file.h"
#include "pool/card.h"
#include "pool/catalog.h"
#include "pool/doorbell.h"
#include "pool/lease.h"
#include "protocol/intent.h"
#include "value.h"
#include "wording.h"

/* Fills in who the tenant is. False if it is dead. */
static bool identify_tenant(const struct segment *segment, uint32_t index, uint64_t own_pid_ns,
                            struct getname_entry *entry)
{
    const struct record *record = gn_view_record(&segment->view, index);
    bool leased = gn_lease_held(segment->fd, index);
    struct sighting sighting;
    struct process process;
    enum process_verdict verdict = gn_binding_judge(segment, index, &sighting);

    gn_file_close(&sighting.pidfd);
    entry->binding = gn_binding_get(&segment->view, index, &process);
    entry->unverified = !leased && verdict == PROCESS_UNKNOWN;
    entry->foreign = verdict != PROCESS_ALIVE && shared_load(&record->pid_ns) != own_pid_ns;
    if (verdict == PROCESS_ALIVE)
        entry->pid = sighting.pid;
    else
        entry->pid = shared_load(verdict == PROCESS_UNKNOWN ? &record->bound : &record->pid);
    return leased || verdict != PROCESS_DEAD;
}

/* What every entry is read with. */
struct reader {
    const struct segment *segment;
    struct items values; /* the configured ones */
    uint64_t pid_ns;
};

static char *waiter_text(const struct segment *segment, uint32_t index, uint32_t intent,
                         const struct getname_entry *entry)
{
    char text[ORDER_TEXT_SIZE];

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

    *entry = (struct getname_entry){.name = -1, .count = 1};
    /* One who has yet to make sure of its value may still give the name back. */
    if (holds && (intent & (INTENT_CLAIM | INTENT_SURE)) != INTENT_CLAIM) {
        if (place_splitter(place) >= gn_chain_size(&segment->chain))
            return -EUCLEAN;
        entry->name = (int)(segment->block.first + place_splitter(place));
        entry->valued = (intent & INTENT_SURE) != 0;
        entry->listed = (intent & INTENT_LIST) != 0;
        entry->claim = shared_load(&record->item);
    } else {
        entry->cap = shared_load(&record->cap);
        entry->ticket = shared_load(&record->ticket);
        if (place_state(place) == PLACE_VACANT || entry->cap == 0 || entry->ticket == 0)
            return 0;
        entry->cap = gn_queue_limit(&segment->view, entry->cap);
        entry->count = (intent & INTENT_COUNT) != 0 ? intent & INTENT_COUNT : 1;
    }
    entry->uid = shared_load(&card->uid);
    entry->since_ms = shared_load(&card->since);
    gn_card_get_label(card, entry->label);
    if (!identify_tenant(segment, index, reader->pid_ns, entry))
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

typedef bool entry_test(const struct getname_list *list, const struct getname_entry *entry,
                        const void *context);

/* Keeps those of the first `count` entries that pass a test, and counts them. */
static void sift(struct getname_list *list, uint32_t count, entry_test *test, const void *context)
{
    list->holders = list->waiters = 0;
    for (uint32_t i = 0; i < count; i++) {
        const struct getname_entry entry = list->entries[i];

        if (!test(list, &entry, context)) {
            free(entry.value);
            continue;
        }
        list->entries[list->holders + list->waiters] = entry;
        list->holders += entry.name >= 0;
        list->waiters += entry.name < 0;
    }
}

/* A name that changed hands while we read is seen twice; either holder will do. */
static bool first_of_its_name(const struct getname_list *list, const struct getname_entry *entry,
                              const void *context)
{
    (void)context;
    return entry->name < 0 || list->holders == 0 ||
           list->entries[list->holders - 1].name != entry->name;
}

static int read_values(struct getname_list *list, struct reader *reader)
{
    struct catalog catalog;
    int found = gn_catalog_read(reader->segment, &catalog);

    if (found <= 0)
        return found;
    list->values = strdup(catalog.values);
    if (list->values == NULL)
        return -ENOMEM;

    int error = gn_items_parse(&reader->values, catalog.values);

    return error == -EINVAL ? -EUCLEAN : error;
}

static int read_entries(struct getname_list *list, const struct segment *segment)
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

    struct reader reader = {.segment = segment, .pid_ns = self.pid_ns};

    result = read_values(list, &reader);
    for (uint32_t i = 0; i < window && result >= 0; i++) {
        result = read_entry(&reader, i, &list->entries[count]);
        count += result > 0;
    }
    gn_items_free(&reader.values);
    qsort(list->entries, count, sizeof(*list->entries), in_listing_order);
    sift(list, count, first_of_its_name, NULL);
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
    error = read_entries(list, &segment);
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

static int open_list(struct getname_list **out, const struct address *address)
{
    struct getname_list *list = malloc(sizeof(*list));
    int error = list != NULL ? gn_listing_take_or_empty(list, address) : -ENOMEM;

    if (error < 0)
        free(list);
    else
        *out = list;
    return error;
}

int getname_list_open(struct getname_list **out, const char *pool, unsigned flags)
{
    struct address address;

    if (out == NULL)
        return -EINVAL;
    *out = NULL;

    int error = gn_handle_address(&address, pool, flags, GETNAME_SYSTEM);

    return error < 0 ? error : open_list(out, &address);
}

static bool in_the_way(const struct getname_list *list, const struct getname_entry *entry,
                       const void *context)
{
    const struct getname *g = context;
    const struct want *want = &g->order.want;
    uint32_t s = (uint32_t)entry->name - list->block.first;

    if (entry->name < 0)
        return !g->wait.in_line || entry->ticket < g->wait.ticket;
    if (want->items == NULL) {
        return s < want->limit ||
               (entry->valued && want->stride != 0 && entry->claim >= want->base &&
                (entry->claim - want->base) % want->stride == 0 &&
                (entry->claim - want->base) / want->stride < want->limit);
    }
    if (entry->valued && gn_want_find(want->keys, want->item_count, entry->claim) >= 0)
        return true;
    for (uint32_t i = 0; !entry->listed && i < want->item_count; i++) {
        if (want->items[i].name == s)
            return true;
    }
    /* Another item matters only where it may have taken the last name. */
    return s < want->limit && want->limit < list->capacity;
}

int getname_list_blockers(struct getname_list **out, const struct getname *g)
{
    if (out == NULL || g == NULL)
        return -EINVAL;
    *out = NULL;

    int error = open_list(out, &g->pool.address);

    if (error == 0)
        sift(*out, (*out)->holders + (*out)->waiters, in_the_way, g);
    return error;
}

const struct getname_entry *getname_list_next(struct getname_list *list)
{
    if (list == NULL || list->next == list->holders + list->waiters)
        return NULL;
    return &list->entries[list->next++];
}

void getname_list_close(struct getname_list *list)
{
    if (list != NULL)
        gn_listing_free(list);
    free(list);
}

int getname_entry_name(const struct getname_entry *entry)
{
    return entry->name;
}

pid_t getname_entry_pid(const struct getname_entry *entry)
{
    return entry->foreign ? 0 : entry->pid;
}

uid_t getname_entry_uid(const struct getname_entry *entry)
{
    return entry->uid;
}

uint64_t getname_entry_since(const struct getname_entry *entry)
{
    return entry->since_ms;
}

const char *getname_entry_label(const struct getname_entry *entry)
{
    return entry->label;
}

const char *getname_entry_value(const struct getname_entry *entry)
{
    return entry->value;
}

int getname_entry_count(const struct getname_entry *entry)
{
    return (int)entry->count;
}
