#include "wording.h"

#include <stdio.h>
#include <string.h>

enum { NUMBERS_IN_FULL = 4 };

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

static void list_numbers(char *text, size_t size, const struct order *order)
{
    char numbers[NUMBERS_IN_FULL][NUMBER_SIZE];
    const char *shown[NUMBERS_IN_FULL];
    uint32_t limit = order->want.limit;
    uint32_t count = limit < NUMBERS_IN_FULL ? limit : NUMBERS_IN_FULL;

    for (uint32_t i = 0; i < count; i++)
        shown[i] = gn_order_text(order, i + 1 < count ? i : limit - 1, numbers[i]);
    if (count < limit)
        shown[NUMBERS_IN_FULL - 2] = "...";
    /* With no cap, the last is merely where the pool's capacity ends. */
    gn_wording_list(text, size, shown, count - (count < limit && !order->bounded));
}

void gn_wording_wanted(char *text, size_t size, const struct order *order)
{
    const struct want *want = &order->want;
    int used = 0;

    if (gn_order_plain(order)) {
        gn_wording_names(text, size, want->count, order->bounded ? want->limit : 0);
        return;
    }
    if (want->count > 1 && want->count < gn_want_size(want))
        used = snprintf(text, size, "%" PRIu32 " of ", want->count);
    else if (gn_want_size(want) > 1)
        used = snprintf(text, size, "%s of ", want->count == 1 ? "one" : "all");
    if (want->items != NULL)
        gn_wording_list(text + used, size - (size_t)used, order->roster.text, want->item_count);
    else
        list_numbers(text + used, size - (size_t)used, order);
}
