#include "request/describe.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { NUMBERS_IN_FULL = 4 };

int gn_reason(struct reason *reason, int error, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(reason->text, sizeof(reason->text), format, arguments);
    va_end(arguments);
    return error;
}

const char *gn_describe_value(const struct want *want, uint32_t index, char number[NUMBER_SIZE])
{
    if (want->items != NULL)
        return want->texts[index];
    snprintf(number, NUMBER_SIZE, "%" PRIu64, gn_want_key(want, index));
    return number;
}

void gn_describe_list(char *text, size_t size, const char *const *items, uint32_t count)
{
    size_t used = 0;

    text[0] = '\0';
    for (uint32_t i = 0; i < count && used < size; i++)
        used += (size_t)snprintf(text + used, size - used, "%s%s", i != 0 ? "," : "", items[i]);
    if (used >= size)
        memcpy(text + size - sizeof("..."), "...", sizeof("..."));
}

void gn_describe_names(char *text, size_t size, uint32_t count, uint32_t limit)
{
    int used = count == 1 ? snprintf(text, size, "a name")
                          : snprintf(text, size, "%" PRIu32 " names", count);

    if (limit != 0)
        snprintf(text + used, size - (size_t)used, " below %" PRIu32, limit);
}

static void list_numbers(char *text, size_t size, const struct want *want)
{
    char numbers[NUMBERS_IN_FULL][NUMBER_SIZE];
    const char *shown[NUMBERS_IN_FULL];
    uint32_t limit = want->limit;
    uint32_t count = limit < NUMBERS_IN_FULL ? limit : NUMBERS_IN_FULL;

    for (uint32_t i = 0; i < count; i++)
        shown[i] = gn_describe_value(want, i + 1 < count ? i : limit - 1, numbers[i]);
    if (count < limit)
        shown[NUMBERS_IN_FULL - 2] = "...";
    /* With no max, the last is merely where the pool's capacity ends. */
    gn_describe_list(text, size, shown, count - (count < limit && !want->bounded));
}

/* Writes "40% of ", or less exactly if the parts differ. Returns the length. */
static int describe_parts(char *text, size_t size, const struct want *want)
{
    uint32_t tenths = (want->parts[0] + PART_WHOLE / 2000) / (PART_WHOLE / 1000);

    for (uint32_t i = 1; i < want->item_count; i++)
        tenths = want->parts[i] == want->parts[0] ? tenths : 0;
    if (tenths == 0)
        return snprintf(text, size, "a part of ");
    /* Not %g, whose decimal point would depend on the program's locale. */
    return snprintf(text, size, "%" PRIu32 "%s%.0" PRIu32 "%% of ", tenths / 10,
                    tenths % 10 != 0 ? "." : "", tenths % 10);
}

void gn_describe_want(char *text, size_t size, const struct want *want)
{
    int used = want->parts != NULL ? describe_parts(text, size, want) : 0;

    if (gn_want_is_plain(want)) {
        gn_describe_names(text, size, want->count, want->bounded ? want->limit : 0);
        return;
    }
    if (want->count > 1 && want->count < gn_want_size(want))
        used += snprintf(text + used, size - (size_t)used, "%" PRIu32 " of ", want->count);
    else if (gn_want_size(want) > 1)
        used +=
            snprintf(text + used, size - (size_t)used, "%s of ", want->count == 1 ? "one" : "all");
    if (want->items != NULL)
        gn_describe_list(text + used, size - (size_t)used, want->texts, want->item_count);
    else
        list_numbers(text + used, size - (size_t)used, want);
}
