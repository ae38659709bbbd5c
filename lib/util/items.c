#include "util/items.h"

#include <errno.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "util/prefix.h"

enum { RANGE_DIGITS_MAX = 18 }; /* so that a number plus a step fits in 64 bits */

enum syntax { SYNTAX_PLAIN, SYNTAX_TYPED };

struct range {
    size_t prefix_length;
    int64_t first;
    int64_t last;
    int64_t step;
    int width; /* numbers are padded with zeroes to so many digits */
};

int gn_items_add(struct items *items, const char *text, size_t length)
{
    if (items->count > ITEMS_MAX)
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

void gn_items_free(struct items *items)
{
    while (items->count > 0)
        free(items->text[--items->count]);
    free(items->text);
    items->text = NULL;
}

/* Reads a number and moves past it. Widens `width` if the number has a leading zero. */
static bool read_number(const char **text, int64_t *number, int *width)
{
    size_t length = strspn(*text, DIGITS);

    if (length == 0 || length > RANGE_DIGITS_MAX)
        return false;
    if (**text == '0' && (int)length > *width)
        *width = (int)length;
    *number = strtoll(*text, NULL, 10);
    *text += length;
    return true;
}

static bool skip_dots(const char **text)
{
    if (strncmp(*text, "..", 2) != 0)
        return false;
    *text += 2;
    return true;
}

/* The start of a negative number or a fraction is no prefix: -1..3 must not become -1,-2,-3. */
static bool starts_number(const char *prefix, size_t length)
{
    size_t used = strspn(prefix, "+-");

    used += strspn(prefix + used, DIGITS);
    return length != 0 && used + (prefix[used] == '.') >= length;
}

/* Returns false if the item is no range in this syntax. */
static bool read_range(struct range *range, const char *item, size_t length, enum syntax syntax)
{
    const char *next = memmem(item, length, "..", 2);
    int unused_width = 0;

    if (next == NULL)
        return false;
    while (next > item && strchr(DIGITS, next[-1]) != NULL)
        next--;
    *range = (struct range){.prefix_length = (size_t)(next - item), .step = 1};
    if (!read_number(&next, &range->first, &range->width) || !skip_dots(&next) ||
        !read_number(&next, &range->last, &range->width))
        return false;
    if (syntax == SYNTAX_PLAIN)
        return range->prefix_length == 0 && next == item + length;
    if (skip_dots(&next) && !read_number(&next, &range->step, &unused_width))
        return false;
    return next == item + length && !starts_number(item, range->prefix_length);
}

/* Returns -EDOM for a step that leads nowhere, as when 0..2..10 is written for 0..10..2. */
static int add_range(struct items *items, const char *prefix, const struct range *range)
{
    int64_t distance = imaxabs(range->last - range->first);
    int64_t step = range->first < range->last ? range->step : -range->step;

    if (range->step == 0 || (range->step > distance && distance != 0))
        return -EDOM;

    char *text = malloc(range->prefix_length + RANGE_DIGITS_MAX + 1);
    int error = 0;

    if (text == NULL)
        return -ENOMEM;
    memcpy(text, prefix, range->prefix_length);
    for (int64_t i = 0; i <= distance / range->step && items->count <= ITEMS_MAX && error == 0;
         i++) {
        int digits = snprintf(text + range->prefix_length, RANGE_DIGITS_MAX + 1, "%0*" PRId64,
                              range->width, range->first + i * step);

        error = gn_items_add(items, text, range->prefix_length + (size_t)digits);
    }
    free(text);
    return error;
}

static int parse(struct items *items, const char *list, enum syntax syntax)
{
    bool found = false; /* an item since the last comma; blank lines are no mistake */

    for (const char *next = list;; next++) {
        const char *item = next + strspn(next, " \t");
        size_t length = strcspn(item, ",\n");
        struct range range;
        int error = 0;

        next = item + length;
        while (length > 0 && strchr(" \t\r\v\f", item[length - 1]) != NULL)
            length--;
        if (read_range(&range, item, length, syntax))
            error = add_range(items, item, &range);
        else if (length != 0)
            error = gn_items_add(items, item, length);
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

int gn_items_parse(struct items *items, const char *list)
{
    return parse(items, list, SYNTAX_PLAIN);
}

/* Invisible characters from editors and web pages. No replacement is longer than its original. */
static const struct {
    const char *invisible;
    const char *plain;
} replacements[] = {
    {"\ufeff", ""},       /* a byte order mark; files that were joined have several */
    {"\u200b", ""},       /* a zero-width space */
    {"\u2060", ""},       /* a word joiner */
    {"\u200e", ""},       /* a left-to-right mark */
    {"\xe2\x80\xaa", ""}, /* NOLINT(misc-misleading-bidirectional): left-to-right text begins */
    {"\xe2\x80\xac", ""}, /* and it ends */
    {"\x1a", ""},         /* the end of a DOS file */
    {"\u00a0", " "},      /* a no-break space */
    {"\u202f", " "},      /* a narrow one */
    {"\u3000", " "},      /* an ideographic space */
    {"\u2028", "\n"},     /* a line separator */
    {"\r\n", "\n"},       /* a line end of Windows */
    {"\r", "\n"},         /* and of old Macs */
};

void gn_items_replace_invisible(char *text)
{
    const size_t count = sizeof(replacements) / sizeof(replacements[0]);
    char *out = text;

    for (const char *in = text; *in != '\0';) {
        size_t i = 0;

        while (i < count && !starts_with(in, replacements[i].invisible))
            i++;
        if (i == count) {
            *out++ = *in++;
        } else {
            out = mempcpy(out, replacements[i].plain, strlen(replacements[i].plain));
            in += strlen(replacements[i].invisible);
        }
    }
    *out = '\0';
}

static int parse_typed(struct items *items, const char *list, char message[ITEMS_MESSAGE_SIZE])
{
    int error = parse(items, list, SYNTAX_TYPED);

    if (error == -EINVAL)
        gn_spelling_explain(message, list, "has an empty item; give a list such as ", "2,3");
    else if (error == -EDOM)
        gn_spelling_explain(message, list,
                            "has a step that is 0 or longer than its range; the "
                            "step comes last, as in ",
                            "0..10..2");
    else if (error == 0)
        return gn_spelling_examine(message, list, items->text, items->count);
    return error == -EDOM ? -EINVAL : error;
}

int gn_items_parse_typed(struct items *items, const char *list, char message[ITEMS_MESSAGE_SIZE])
{
    char *text = strdup(list);
    int result = text != NULL ? -EINVAL : -ENOMEM;

    message[0] = '\0';
    /* The shell drops the zero bytes of such a file, and leaves its byte order mark. */
    if (strstr(list, "\xff\xfe") != NULL || strstr(list, "\xfe\xff") != NULL) {
        snprintf(message, ITEMS_MESSAGE_SIZE, "is in UTF-16 or UTF-32; save the list as UTF-8");
    } else if (text != NULL) {
        gn_items_replace_invisible(text);
        result = parse_typed(items, text, message);
    }
    free(text);
    return result;
}

static bool same_items(const struct items *a, const struct items *b)
{
    for (uint32_t i = 0; i < a->count && i < b->count; i++) {
        if (strcmp(a->text[i], b->text[i]) != 0)
            return false;
    }
    return a->count == b->count;
}

static char *join(const struct items *items)
{
    size_t size = 1;

    for (uint32_t i = 0; i < items->count; i++)
        size += strlen(items->text[i]) + 1;

    char *list = calloc(size, 1);
    char *end = list;

    for (uint32_t i = 0; i < items->count && list != NULL; i++)
        end = stpcpy(stpcpy(end, i == 0 ? "" : ","), items->text[i]);
    return list;
}

char *gn_items_make_plain(const struct items *items, const char *list)
{
    struct items plain = {0};
    bool same = gn_items_parse(&plain, list) == 0 && same_items(items, &plain);

    gn_items_free(&plain);
    return same ? strdup(list) : join(items);
}
