/* The public calls on lists, and on whole pools. */
#include <stdlib.h>
#include <string.h>

#include "admin/cancel.h"
#include "admin/remove.h"
#include "admin/snapshot.h"
#include "internal.h"
#include "protocol/unique.h"
#include "request/list.h"

static int hand_over(struct getname_list **out, struct getname_list *list, int error)
{
    *out = error == 0 ? malloc(sizeof(*list)) : NULL;
    if (*out == NULL) {
        gn_snapshot_free(list);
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

    int error = gn_api_address(&address, pool, flags);

    if (error == 0) {
        gn_pool_adopt(&address);
        error = gn_snapshot_take_or_empty(&list, &address);
    }
    return hand_over(out, &list, error);
}

int getname_list_pools(char ***out, unsigned flags)
{
    struct address *pools = NULL;
    struct address any;
    int count = out != NULL ? gn_api_address(&any, NULL, flags) : -EINVAL;

    if (count < 0)
        return count;
    count = gn_address_list(&any.scope, &pools);
    if (count < 0)
        return count;

    /* The texts follow the pointers, in the same allocation. */
    char **names = calloc((size_t)count + 1, sizeof(*names) + sizeof(any.pool));

    for (int i = 0; names != NULL && i < count; i++)
        names[i] = memcpy((char *)(names + count + 1) + (size_t)i * sizeof(any.pool), pools[i].pool,
                          sizeof(any.pool));
    free(pools);
    *out = names;
    return names != NULL ? count : -ENOMEM;
}

int getname_remove(const char *pool, unsigned flags)
{
    struct address address;
    int error = gn_api_address(&address, pool, flags);

    return error < 0 ? error : gn_remove(&address);
}

int getname_cancel_waiters(struct getname_list **left, const char *pool, unsigned flags,
                           const char *pattern, uid_t user)
{
    struct getname_list list = {0};
    struct address address;
    int result = gn_api_address(&address, pool, flags);

    if (result == 0) {
        gn_pool_adopt(&address);
        result = gn_cancel(&address, pattern, user, &list);
    }
    if (left != NULL)
        hand_over(left, &list, result < 0 ? result : 0);
    else
        gn_snapshot_free(&list);
    return left != NULL && *left == NULL && result >= 0 ? -ENOMEM : result;
}

/* Whether a holder has a name or a value that the want could use. */
static bool holder_blocks(const struct getname_entry *holder, const struct want *want,
                          const struct segment *segment)
{
    uint32_t name = (uint32_t)holder->name - segment->block.first;

    if (want->items == NULL) {
        uint64_t above = holder->value_key - want->base;

        return name < want->limit ||
               (holder->valued && want->stride != 0 && holder->value_key >= want->base &&
                above % want->stride == 0 && above / want->stride < want->limit);
    }
    for (uint32_t i = 0; i < want->item_count; i++) {
        const struct item *item = &want->items[i];

        if ((holder->is_index && item->name == name) ||
            (holder->valued &&
             gn_key_slot(item->key, holder->value_key, gn_slot_bound(holder->flags)) >= 0))
            return true;
    }
    /* The holder of another item matters only where it may have taken the last name. */
    return name < want->limit && want->limit < segment->view.capacity;
}

struct blocker_search {
    const struct getname *g;
    const bool *reservers; /* for each record, whether it has reserved what `g` could use */
};

static bool blocks(const struct getname_entry *entry, const void *context)
{
    const struct blocker_search *search = context;

    if (entry->name < 0)
        return search->reservers[entry->index];
    return holder_blocks(entry, &search->g->want, &search->g->core.segment);
}

static bool waits_earlier(const struct getname_entry *entry, const void *context)
{
    const struct getname *g = context;

    return entry->name < 0 && entry->ticket < g->wait.last_turn.ticket;
}

/* Scans anew, because reservations change while a waiter sleeps. Returns whether it found any. */
static bool find_reservers(struct getname *g, bool *reservers)
{
    struct scan_result scan = {.hindrance = {.records = reservers}};
    /* A scan overwrites the picks, which must stay while they are held. */
    bool may_scan = g->want.picks != NULL && (g->name == HANDLE_IDLE || g->name == HANDLE_WAITING);

    return may_scan && gn_scan(&g->core.segment, &g->want, g->wait.last_turn, &scan) == 0 &&
           scan.hindrance.strongest.use != USE_FREE;
}

/* Every waiter of a long queue may ask, so this reads little and tests no record lock. */
int getname_list_blockers(struct getname_list **out, const struct getname *g)
{
    struct getname_list list = {0};

    if (out == NULL || g == NULL)
        return -EINVAL;
    if (!g->inside)
        return hand_over(out, &list, -EAGAIN);

    const struct segment *segment = &g->core.segment;
    bool *reservers = calloc(segment->view.capacity, sizeof(*reservers));
    int error = gn_self_forked(&g->self) ? -EBADF : gn_segment_check(segment);

    if (error == 0 && reservers == NULL)
        error = -ENOMEM;
    if (error == 0) {
        /* The scan changes only the handle's scratch space, which no caller can see. */
        bool reserved = find_reservers((struct getname *)g, reservers);

        error = gn_snapshot_read(&list, segment, reserved ? SNAPSHOT_ALL : SNAPSHOT_HOLDERS, blocks,
                                 &(struct blocker_search){g, reservers});
    }
    if (error == 0 && list.holders + list.waiters == 0) {
        gn_snapshot_free(&list);
        error = gn_snapshot_read(&list, segment, SNAPSHOT_ALL, waits_earlier, g);
    }
    free(reservers);
    return hand_over(out, &list, error);
}

const struct getname_entry *getname_list_next(struct getname_list *list)
{
    if (list == NULL || list->next == list->holders + list->waiters)
        return NULL;
    return &list->entries[list->next++];
}

int getname_list_first_name(const struct getname_list *list)
{
    return (int)list->block.first;
}

int getname_list_ceiling(const struct getname_list *list)
{
    return (int)list->ceiling;
}

const char *getname_list_values(const struct getname_list *list)
{
    return list->values;
}

int getname_list_parts(const struct getname_list *list, const char *item)
{
    uint64_t key = gn_list_key(item);
    uint64_t weight = 0;

    for (uint32_t i = 0; i < list->taker_count && weight < WEIGHT_WHOLE; i++) {
        const struct occupant *taker = &list->takers[i];
        int slot = gn_key_slot(key, taker->key, gn_slot_bound(taker->flags));

        if (slot >= 0)
            weight +=
                gn_share_weight(gn_share_on_slot(gn_flags_share(taker->flags), (uint32_t)slot));
    }
    return weight < WEIGHT_WHOLE ? (int)(weight / WEIGHT_OF_MILLIONTH) : GETNAME_WHOLE;
}

void getname_list_close(struct getname_list *list)
{
    if (list != NULL)
        gn_snapshot_free(list);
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

int getname_entry_priority(const struct getname_entry *entry)
{
    return gn_standing_priority(entry->standing);
}

int getname_entry_part(const struct getname_entry *entry)
{
    uint32_t share = entry->valued ? gn_flags_share(entry->flags) : 1;

    return entry->name >= 0 ? (int)(gn_share_weight(share) / WEIGHT_OF_MILLIONTH) : 0;
}

int getname_entry_has_value(const struct getname_entry *entry)
{
    return entry->valued;
}

int getname_entry_role(const struct getname_entry *entry)
{
    return (int)entry->binding;
}

int getname_entry_has_key(const struct getname_entry *entry, const char *key)
{
    uint64_t word = key_word(state_generation(entry->state), gn_request_hash(key));

    if (!entry->valued || (word ^ entry->key_word) >> KEY_HASH_BITS != 0)
        return -ENOENT;
    return word == entry->key_word;
}
