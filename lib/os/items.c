#include "os/items.h"

#include <errno.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { RANGE_DIGITS_MAX = 18 };

int gn_items_add(struct items *items, const char *text, size_t length)
{
    if (items->count == ITEMS_MAX)
        return 0;
    /* The array doubles whenever the count is a power of two. */
    if ((items->count & (items->count - 1)) == 0) {
        char **wider = realloc(items->text, (2 * (size_t)items->count + 1) * sizeof(*wider));

        if (wider == NULL)
            return -ENOMEM;
        items->text = wider;
    }
    items->text[items->count] = strndup(text, length);
    if (items->text[items->count] == NULL)
        return -ENOMEM;
    items->count++;
    return 0;
}

static size_t digits(const char *text)
{
    size_t length = strspn(text, "0123456789");

    return length <= RANGE_DIGITS_MAX ? length : 0;
}

/* As in the shell's {3..0} and {08..11}, a range may descend, and keeps leading zeroes. */
static int add_range(struct items *items, const char *from, const char *to)
{
    int64_t last = strtoll(to, NULL, 10);
    size_t from_width = from[0] == '0' ? digits(from) : 0;
    size_t to_width = to[0] == '0' ? digits(to) : 0;
    int width = (int)(from_width > to_width ? from_width : to_width);

    for (int64_t n = strtoll(from, NULL, 10);; n += n < last ? 1 : -1) {
        char text[24];
        int length = snprintf(text, sizeof(text), "%0*" PRId64, width, n);
        int error = gn_items_add(items, text, (size_t)length);

        if (error < 0 || n == last || items->count == ITEMS_MAX)
            return error;
    }
}

static int add_item_or_range(struct items *items, const char *text, size_t length)
{
    size_t left = digits(text);

    if (left != 0 && left + 2 < length && strncmp(text + left, "..", 2) == 0 &&
        left + 2 + digits(text + left + 2) == length)
        return add_range(items, text, text + left + 2);
    return gn_items_add(items, text, length);
}

int gn_items_parse(struct items *items, const char *list)
{
    bool found = false; /* an item since the last comma; blank lines are no mistake */

    for (const char *next = list;; next++) {
        const char *item = next + strspn(next, " \t");
        size_t length = strcspn(item, ",\n");

        next = item + length;
        while (length > 0 && strchr(" \t\r\v\f", item[length - 1]) != NULL)
            length--;

        int error = length != 0 ? add_item_or_range(items, item, length) : 0;

        if (error < 0)
            return error;
        found = found || length != 0;
        if (*next != '\n' && !found)
            return -EINVAL;
        if (*next == '\0')
            return 0;
        found = found && *next == '\n';
    }
}

void gn_items_free(struct items *items)
{
    while (items->count > 0)
        free(items->text[--items->count]);
    free(items->text);
    items->text = NULL;
}
