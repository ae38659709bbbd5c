#include "request/list.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "util/prefix.h"

/* An item of a list, in an array that is sorted by key and then by position. */
struct sorted_item {
    uint64_t key;
    uint32_t position;
};

struct sorted_list {
    struct sorted_item *items;
    uint32_t count;
};

/* A number is its own key, so that --values 8010 and --base 8010 see each other. */
uint64_t gn_list_key(const char *text)
{
    /* A program that splits a file into items leaves the file's byte order mark in the first. */
    if (starts_with(text, "\ufeff") && text[strlen("\ufeff")] != '\0')
        text += strlen("\ufeff");

    size_t digits = strspn(text, "0123456789");

    if (text[digits] == '\0' && digits <= 19 && (text[0] != '0' || digits == 1)) {
        uint64_t number = strtoull(text, NULL, 10);

        if (number < KEY_NOT_A_NUMBER)
            return number;
    }
    return gn_request_hash(text) | KEY_NOT_A_NUMBER;
}

static int by_key(const void *left, const void *right)
{
    const struct sorted_item *a = left;
    const struct sorted_item *b = right;

    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return (a->position > b->position) - (a->position < b->position);
}

/* `items` is NULL if memory has run out. */
static struct sorted_list sort_list(const struct items *list, uint32_t count)
{
    struct sorted_list sorted = {calloc((size_t)count + 1, sizeof(*sorted.items)), count};

    if (sorted.items == NULL)
        return sorted;
    for (uint32_t i = 0; i < count; i++)
        sorted.items[i] = (struct sorted_item){gn_list_key(list->text[i]), i};
    qsort(sorted.items, count, sizeof(*sorted.items), by_key);
    return sorted;
}

/* The position of the n-th occurrence of a key, counting from 0; NO_NAME if there is none. */
static uint32_t position_of(const struct sorted_list *sorted, uint64_t key, uint32_t n)
{
    uint32_t low = 0;

    for (uint32_t high = sorted->count; low < high;) {
        uint32_t middle = low + (high - low) / 2;

        if (sorted->items[middle].key < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low + n < sorted->count && sorted->items[low + n].key == key
               ? sorted->items[low + n].position
               : NO_NAME;
}

int gn_list_find_unknown(const struct items *list, const struct items *pool_items,
                         const char **unknown)
{
    struct sorted_list pool = sort_list(pool_items, pool_items->count);

    *unknown = NULL;
    if (pool.items == NULL)
        return -ENOMEM;
    for (uint32_t i = 0; i < list->count && *unknown == NULL; i++) {
        if (position_of(&pool, gn_list_key(list->text[i]), 0) == NO_NAME)
            *unknown = list->text[i];
    }
    free(pool.items);
    return 0;
}

/*
 * Fills in the entries for the `repeats` occurrences of one item, at their positions in the list.
 * Those that are left out keep a share of 0.
 */
static void place_item(struct want *want, const struct sorted_item *occurrences, uint32_t repeats,
                       const struct sorted_list *pool, const struct getname_request *request)
{
    uint32_t share = want->parts != NULL ? 1 : request->share;
    uint32_t slots = repeats < SHARE_MAX ? repeats : SHARE_MAX;
    uint64_t key = occurrences[0].key;

    for (uint32_t slot = 0; slot < (share != 0 ? 1 : slots); slot++) {
        uint32_t name = pool->count != 0 ? position_of(pool, occurrences[0].key, slot)
                                         : request->first_name + occurrences[slot].position;

        if (slot == 0 && name >= want->limit)
            return;
        want->items[occurrences[slot].position] = (struct item){
            .key = key,
            .name = name < want->limit ? name : NO_NAME,
            .first = (uint16_t)occurrences[0].position,
            .share = (uint16_t)(share != 0 ? share : slots),
        };
        key = gn_key_of_next_slot(key);
    }
}

static enum item_choice choice_of(const struct getname_request *request)
{
    if (request->parts != NULL || gn_share_is_part(request->share))
        return ITEMS_FULLEST;
    if (request->share != 0)
        return ITEMS_LEAST_LOADED;
    return request->bare ? ITEMS_IN_PLACE : ITEMS_IN_ORDER;
}

static uint32_t part_at(const struct getname_request *request, uint32_t position)
{
    if (request->parts != NULL && request->parts[position] != 0)
        return request->parts[position];
    return (uint32_t)(gn_share_weight(request->share) / WEIGHT_OF_MILLIONTH);
}

/* Closes the gaps of the entries left out. `moved_to` is scratch space for `count` positions. */
static void compact(struct want *want, const struct items *list, uint32_t count,
                    const struct getname_request *request, struct sorted_item *moved_to)
{
    for (uint32_t i = 0; i < count; i++) {
        struct item item = want->items[i];

        if (item.share == 0)
            continue;
        moved_to[i].position = want->item_count;
        item.first = (uint16_t)moved_to[item.first].position;
        want->texts[want->item_count] = list->text[i];
        if (want->parts != NULL)
            want->parts[want->item_count] = part_at(request, i);
        want->items[want->item_count++] = item;
    }
}

int gn_list_resolve(struct want *want, const struct items *list, uint32_t count,
                    const struct getname_request *request)
{
    bool in_parts = choice_of(request) == ITEMS_FULLEST;
    struct sorted_list sorted = sort_list(list, count);
    struct sorted_list pool = sort_list(&want->pool_items, want->pool_items.count);

    want->choice = choice_of(request);
    want->parts = in_parts ? calloc(count, sizeof(*want->parts)) : NULL;
    want->items = calloc(count, sizeof(*want->items));
    want->texts = calloc(count, sizeof(*want->texts));

    bool allocated = sorted.items != NULL && pool.items != NULL && want->items != NULL &&
                     want->texts != NULL && (want->parts != NULL || !in_parts);

    for (uint32_t i = 0, end = 0; allocated && i < count; i = end) {
        while (end < count && sorted.items[end].key == sorted.items[i].key)
            end++;
        place_item(want, &sorted.items[i], end - i, &pool, request);
    }
    if (allocated)
        compact(want, list, count, request, sorted.items);
    free(pool.items);
    free(sorted.items);
    return allocated ? 0 : -ENOMEM;
}
