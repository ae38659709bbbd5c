#include "wording.h"

#include <stdio.h>
#include <string.h>

enum { NUMBERS_IN_FULL = 4 };

const char *gn_wording_value(const struct want *want, const char *const *items, uint32_t index,
                             char number[NUMBER_SIZE])
{
    if (want->items != NULL)
        return items[index];
    snprintf(number, NUMBER_SIZE, "%" PRIu64, gn_want_value(want, index));
    return number;
}

void gn_wording_list(char *text, size_t size, const char *const *items, uint32_t count)
{
    size_t used = 0;

    text[0] = '\0';
    for (uint32_t i = 0; i < count && used < size; i++)
        used += (size_t)snprintf(text + used, size - used, "%s%s", i != 0 ? "," : "", items[i]);
    if (used >= size)
        memcpy(text + size - sizeof("..."), "...", sizeof("..."));
}

void gn_wording_names(char *text, size_t size, uint32_t count, uint32_t limit)
{
    int used = count == 1 ? snprintf(text, size, "a name")
                          : snprintf(text, size, "%" PRIu32 " names", count);

    if (limit != 0)
        snprintf(text + used, size - (size_t)used, " below %" PRIu32, limit);
}

static void list_numbers(char *text, size_t size, const struct want *want, bool bounded)
{
    char numbers[NUMBERS_IN_FULL][NUMBER_SIZE];
    const char *shown[NUMBERS_IN_FULL];
    uint32_t limit = want->limit;
    uint32_t count = limit < NUMBERS_IN_FULL ? limit : NUMBERS_IN_FULL;

    for (uint32_t i = 0; i < count; i++)
        shown[i] = gn_wording_value(want, NULL, i + 1 < count ? i : limit - 1, numbers[i]);
    if (count < limit)
        shown[NUMBERS_IN_FULL - 2] = "...";
    /* With no cap, the last is merely where the pool's capacity ends. */
    gn_wording_list(text, size, shown, count - (count < limit && !bounded));
}

void gn_wording_wanted(char *text, size_t size, const struct want *want, const char *const *items,
                       bool bounded)
{
    int used = 0;

    if (gn_wording_plain(want)) {
        gn_wording_names(text, size, want->count, bounded ? want->limit : 0);
        return;
    }
    if (want->count > 1 && want->count < gn_want_size(want))
        used = snprintf(text, size, "%" PRIu32 " of ", want->count);
    else if (gn_want_size(want) > 1)
        used = snprintf(text, size, "%s of ", want->count == 1 ? "one" : "all");
    if (want->items != NULL)
        gn_wording_list(text + used, size - (size_t)used, items, want->item_count);
    else
        list_numbers(text + used, size - (size_t)used, want, bounded);
}
