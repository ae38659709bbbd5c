#include "roster.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "request.h"

#define NO_NUMBER (UINT64_C(1) << 63)

/* A number stands for itself, so that --values 8010 and --base 8010 see each other. */
static uint64_t value_of(const char *text)
{
    size_t digits = strspn(text, "0123456789");

    if (text[digits] == '\0' && digits <= 19 && (text[0] != '0' || digits == 1)) {
        uint64_t number = strtoull(text, NULL, 10);

        if (number < NO_NUMBER)
            return number;
    }
    return gn_request_hash(text) | NO_NUMBER;
}

/* Each repeat of an item in a list is an item of its own. */
static uint64_t repeat_of(uint64_t value)
{
    value = (value + 1) * UINT64_C(0x9e3779b97f4a7c15);
    return (value ^ value >> 29) | NO_NUMBER;
}

static int by_value(const void *left, const void *right)
{
    const struct item_key *a = left;
    const struct item_key *b = right;

    if (a->value != b->value)
        return a->value < b->value ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

static void sort_keys(struct roster *roster)
{
    for (uint32_t i = 0; i < roster->count; i++)
        roster->keys[i] = (struct item_key){roster->items[i].value, i};
    qsort(roster->keys, roster->count, sizeof(*roster->keys), by_value);
}

static int allocate(struct roster *roster, uint32_t count)
{
    *roster = (struct roster){
        .items = calloc((size_t)count + 1, sizeof(*roster->items)),
        .keys = calloc((size_t)count + 1, sizeof(*roster->keys)),
        .text = calloc((size_t)count + 1, sizeof(*roster->text)),
    };
    return roster->items != NULL && roster->keys != NULL && roster->text != NULL ? 0 : -ENOMEM;
}

static void append(struct roster *roster, struct item item, const char *text)
{
    roster->items[roster->count] = item;
    roster->text[roster->count++] = text;
}

int gn_roster_make(struct roster *roster, const struct items *list, uint32_t most)
{
    uint32_t count = list->count < most ? list->count : most;
    int error = allocate(roster, count);

    if (error < 0)
        return error;
    for (uint32_t i = 0; i < count; i++)
        append(roster, (struct item){.value = value_of(list->text[i]), .name = i}, list->text[i]);
    sort_keys(roster);
    for (const struct item_key *key = roster->keys + 1; key < roster->keys + count; key++) {
        if (key->value == key[-1].value)
            roster->items[key->index].value = repeat_of(roster->items[key[-1].index].value);
    }
    sort_keys(roster);
    return 0;
}

/* Takes one of each in the list's order, then the second of each that has one, and so on. */
static void choose_in_rounds(struct roster *roster, const struct roster *own, uint64_t *values,
                             uint32_t count, uint32_t most, uint32_t limit)
{
    while (count != 0) {
        uint32_t left = 0;

        for (uint32_t i = 0; i < count; i++) {
            int index = gn_want_find(own->keys, own->count, values[i]);

            if (index < 0 || own->items[index].state != 0)
                continue;
            if (roster->count < most && (uint32_t)index < limit)
                append(roster, own->items[index], own->text[index]);
            own->items[index].state = 1; /* so that a list which repeats it gets no more */
            values[left++] = repeat_of(values[i]);
        }
        count = left;
    }
}

int gn_roster_choose(struct roster *roster, const struct items *own, const struct items *list,
                     uint32_t most, uint32_t limit, const char **stranger)
{
    uint64_t *values = calloc(list->count, sizeof(*values));
    struct roster all = {0};
    int error = values != NULL ? allocate(roster, own->count) : -ENOMEM;

    if (error == 0)
        error = gn_roster_make(&all, own, own->count);
    for (uint32_t i = 0; i < list->count && error == 0; i++) {
        values[i] = value_of(list->text[i]);
        *stranger = list->text[i];
        error = gn_want_find(all.keys, all.count, values[i]) >= 0 ? 0 : -ENXIO;
    }
    if (error == 0) {
        choose_in_rounds(roster, &all, values, list->count, most, limit);
        sort_keys(roster);
    }
    gn_roster_free(&all);
    free(values);
    return error;
}

void gn_roster_free(struct roster *roster)
{
    free(roster->items);
    free(roster->keys);
    free(roster->text);
    *roster = (struct roster){0};
}
