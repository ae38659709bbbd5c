#include "listing.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "handle.h"
#include "os/file.h"
#include "pool/card.h"
#include "pool/doorbell.h"
#include "pool/lease.h"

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

/* False unless the record is that of a living holder or waiter. */
static bool read_entry(const struct segment *segment, uint32_t index, uint64_t own_pid_ns,
                       struct getname_entry *entry)
{
    const struct record *record = gn_view_record(&segment->view, index);
    const struct card *card = gn_view_card(&segment->view, index);
    uint64_t place = shared_load(&record->place);

    *entry = (struct getname_entry){.name = -1};
    if (place_state(place) == PLACE_HOLDING) {
        entry->name = (int)place_splitter(place);
    } else {
        entry->cap = shared_load(&record->cap);
        entry->ticket = shared_load(&record->ticket);
        if (place_state(place) == PLACE_VACANT || entry->cap == 0 || entry->ticket == 0)
            return false;
        entry->cap = gn_capped_limit(&segment->view, entry->cap);
    }
    entry->uid = shared_load(&card->uid);
    entry->since_ms = shared_load(&card->since);
    gn_card_get_label(card, entry->label);
    return identify_tenant(segment, index, own_pid_ns, entry) &&
           place_tenancy(shared_load(&record->place)) == place_tenancy(place);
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

static int read_entries(struct getname_list *list, const struct segment *segment)
{
    uint32_t window = gn_view_window(&segment->view);
    uint32_t count = 0;
    struct self self;
    int error = gn_self(&self);

    if (error < 0)
        return error;
    list->entries = calloc(window + 1, sizeof(*list->entries));
    if (list->entries == NULL)
        return -ENOMEM;
    for (uint32_t i = 0; i < window; i++)
        count += read_entry(segment, i, self.pid_ns, &list->entries[count]);
    qsort(list->entries, count, sizeof(*list->entries), in_listing_order);

    for (uint32_t i = 0; i < count; i++) {
        const struct getname_entry *entry = &list->entries[i];

        if (entry->name >= (int)gn_chain_size(&segment->chain))
            return -EUCLEAN;
        if (entry->name < 0)
            list->entries[list->holders + list->waiters++] = *entry;
        /* A name that changed hands while we read is seen twice; either holder will do. */
        else if (list->holders == 0 || list->entries[list->holders - 1].name != entry->name)
            list->entries[list->holders++] = *entry;
    }
    return 0;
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
    free(list->entries);
    *list = (struct getname_list){0};
}

int getname_list_open(struct getname_list **out, const char *pool, unsigned flags)
{
    struct address address;

    if (out == NULL)
        return -EINVAL;
    *out = NULL;

    int error = gn_handle_address(&address, pool, flags, GETNAME_SYSTEM);

    if (error < 0)
        return error;

    struct getname_list *list = malloc(sizeof(*list));

    if (list == NULL)
        return -ENOMEM;
    error = gn_listing_take_or_empty(list, &address);
    if (error < 0) {
        free(list);
        return error;
    }
    *out = list;
    return 0;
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
