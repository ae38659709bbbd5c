/* The public calls on lists. */
#include <stdlib.h>

#include "handle.h"
#include "listing.h"

static int hand_over(struct getname_list **out, struct getname_list *list, int error)
{
    *out = error == 0 ? malloc(sizeof(*list)) : NULL;
    if (*out == NULL) {
        gn_listing_free(list);
        return error < 0 ? error : -ENOMEM;
    }
    **out = *list;
    return 0;
}

int getname_list_open(struct getname_list **out, const char *pool, unsigned flags)
{
    struct getname_list list = {0};
    struct address address;

    if (out == NULL)
        return -EINVAL;

    int error = gn_handle_address(&address, pool, flags, GETNAME_SYSTEM);

    return hand_over(out, &list, error < 0 ? error : gn_listing_take_or_empty(&list, &address));
}

static bool holder_in_the_way(const struct getname_entry *entry, const void *context)
{
    const struct getname *g = context;
    const struct segment *segment = &g->participant.segment;
    const struct want *want = &g->order.want;
    uint32_t s = (uint32_t)entry->name - segment->block.first;

    if (entry->name < 0)
        return false;
    if (want->items == NULL) {
        uint64_t above = entry->claim - want->base;

        return s < want->limit ||
               (entry->valued && want->stride != 0 && entry->claim >= want->base &&
                above % want->stride == 0 && above / want->stride < want->limit);
    }
    if (entry->valued && gn_want_find(want->keys, want->item_count, entry->claim) >= 0)
        return true;
    for (uint32_t i = 0; entry->is_index && i < want->item_count; i++) {
        if (want->items[i].name == s)
            return true;
    }
    /* Another item matters only where it may have taken the last name. */
    return s < want->limit && want->limit < segment->view.capacity;
}

static bool waiter_in_the_way(const struct getname_entry *entry, const void *context)
{
    const struct getname *g = context;

    return entry->name < 0 && (!g->wait.in_line || entry->ticket < g->wait.ticket);
}

/* Every waiter of a long queue may ask, so this reads little and tests no lease. */
int getname_list_blockers(struct getname_list **out, const struct getname *g)
{
    struct getname_list list = {0};

    if (out == NULL || g == NULL)
        return -EINVAL;

    const struct segment *segment = &g->participant.segment;
    int error = gn_self_forked(&g->self) ? -EBADF : gn_segment_check(segment);

    if (error == 0)
        error = gn_listing_read(&list, segment, true, holder_in_the_way, g);
    if (error == 0 && list.holders == 0) {
        gn_listing_free(&list);
        error = gn_listing_read(&list, segment, false, waiter_in_the_way, g);
    }
    return hand_over(out, &list, error);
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
