#include "util/spelling.h"

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "util/escape.h"
#include "util/prefix.h"

enum {
    SHOWN_MAX = 60,               /* bytes of the typed text, or of an example, in a message */
    EXAMPLE_SIZE = SHOWN_MAX + 2, /* one byte more than is shown, so that a cut is noticed */
};

/* Each of these lists ends with NULL. Word processors and input methods make the wide marks. */
static const char *const quotes[] = {"\"",     "'",      "\u2018", "\u2019",
                                     "\u201c", "\u201d", "\u201e", NULL};
static const char *const commas[] = {",", "\n", "\uff0c", "\u3001", NULL};
static const char *const separators[] = {" ", "\t", ";", "\uff1b", NULL};
static const char *const dashes[] = {"-", "\u2013", "\u2014", "\u2026", NULL};

/* Returns the length of the mark with which the text starts, or 0. */
static size_t mark_length(const char *text, const char *const *marks)
{
    for (; *marks != NULL; marks++) {
        if (text[0] == (*marks)[0] && strncmp(text, *marks, strlen(*marks)) == 0)
            return strlen(*marks);
    }
    return 0;
}

static bool has_mark(const char *text, const char *const *marks)
{
    while (*text != '\0' && mark_length(text, marks) == 0)
        text++;
    return *text != '\0';
}

/* How many bytes of the text a message shows. A UTF-8 character is not cut in two. */
static int shown_length(const char *text)
{
    int length = (int)strnlen(text, SHOWN_MAX);

    while (length > 0 && gn_utf8_continues(text[length]))
        length--;
    return length;
}

void gn_spelling_explain(char message[SPELLING_MESSAGE_SIZE], const char *typed, const char *advice,
                         const char *example)
{
    int typed_length = shown_length(typed);
    int example_length = shown_length(example);

    snprintf(message, SPELLING_MESSAGE_SIZE, "'%.*s%s' %s%.*s%s", typed_length, typed,
             typed[typed_length] != '\0' ? "..." : "", advice, example_length, example,
             example[example_length] != '\0' ? "..." : "");
}

/* Copies the text up to `end` with no quotes, and with one comma for each run of separators. */
static void respell(char example[EXAMPLE_SIZE], const char *text, const char *end)
{
    size_t used = 0;
    bool separate = false;

    while (text < end && used + 1 < EXAMPLE_SIZE) {
        size_t separator = mark_length(text, commas) + mark_length(text, separators);
        size_t dropped = separator + mark_length(text, quotes);

        if (dropped != 0) {
            separate = separate || (separator != 0 && used != 0);
            text += dropped;
        } else if (separate) {
            example[used++] = ',';
            separate = false;
        } else {
            example[used++] = *text++;
        }
    }
    example[used] = '\0';
}

/* If one pair of brackets encloses the whole list, as in [0,1] but not [::1]:80, respells it. */
static bool in_brackets(char example[EXAMPLE_SIZE], const char *list)
{
    static const char opening[] = "[({";
    static const char closing[] = "])}";
    const char *start = list + strspn(list, " \t\r\n");
    const char *kind = *start != '\0' ? strchr(opening, *start) : NULL;
    const char *end = kind != NULL ? strchr(start, closing[kind - opening]) : NULL;

    if (end == NULL || end[1 + strspn(end + 1, " \t\r\n")] != '\0')
        return false;
    respell(example, start + 1, end);
    if (example[0] == '\0')
        snprintf(example, EXAMPLE_SIZE, "2,3");
    return true;
}

/* If the item is a range with a dash, as 0-3 and cuda:0-3 are, respells it. */
static bool has_dash(char example[EXAMPLE_SIZE], const char *item)
{
    const char *colon = strrchr(item, ':');
    const char *first = colon != NULL ? colon + 1 : item;
    const char *dash = first + strspn(first, DIGITS);
    const char *last = dash + mark_length(dash, dashes);

    if (dash == first || last == dash || *last == '\0' || last[strspn(last, DIGITS)] != '\0')
        return false;
    return snprintf(example, EXAMPLE_SIZE, "%.*s..%s", (int)(dash - item), item, last) > 0;
}

/* Whether the item has ".." other than as the parent directory in a path. */
static bool has_dots(const char *item)
{
    for (const char *dots = strstr(item, ".."); dots != NULL; dots = strstr(dots + 2, "..")) {
        if ((dots != item && dots[-1] != '/') || (dots[2] != '\0' && dots[2] != '/'))
            return true;
    }
    return false;
}

/* Whether the item has a comment, or a mark from YAML, Markdown, a spreadsheet or Windows-1252. */
static bool has_markup(const char *item)
{
    static const char *const starts[] = {"# ",   "- ",   "```",  "sep=", "\u00ab",
                                         "\x91", "\x93", "\xa0", NULL};
    const char *last = item + strlen(item) - 1;

    return mark_length(item, starts) != 0 || strstr(item, " #") != NULL ||
           strstr(item, "\t#") != NULL || *last == ';' ||
           (*last == '\xa0' && (unsigned char)last[-1] < 0x80);
}

/* Among several items, a dash or a blank is taken to be meant: 0-3,4-7 is two sets of CPUs. */
static const char *doubt_only_item(char example[EXAMPLE_SIZE], const char *item)
{
    char inside[EXAMPLE_SIZE];

    /* An IPv6 address and a JSON object have brackets of their own, and also a colon. */
    if (strchr(item, ':') == NULL && in_brackets(inside, item)) {
        if (!has_dash(example, inside))
            memcpy(example, inside, EXAMPLE_SIZE);
        return "is one item; for a list, leave out the brackets: ";
    }
    if (has_dash(example, item))
        return "is one item; for several, write ";
    if (has_dots(item) || has_markup(item) || !has_mark(item, separators))
        return NULL;
    respell(example, item, strchr(item, '\0'));
    return "is one item; for several, put commas between them: ";
}

static const char *doubt_any_item(char example[EXAMPLE_SIZE], const char *item)
{
    if (has_mark(item, commas)) {
        respell(example, item, strchr(item, '\0'));
        return "is one item; for several, put ASCII commas between them: ";
    }
    if (has_markup(item)) {
        snprintf(example, EXAMPLE_SIZE, "2,3");
        return "is an item as it stands; a list has no comments or other marks, as in ";
    }
    if (!has_dots(item))
        return NULL;
    snprintf(example, EXAMPLE_SIZE, "0..3, cuda:0..3 or 0..10..2");
    return "is one item; for several, list them with commas, or write a range such as ";
}

int gn_spelling_examine(char message[SPELLING_MESSAGE_SIZE], const char *list, char *const *items,
                        uint32_t count)
{
    char example[EXAMPLE_SIZE];

    if (count > 1 && in_brackets(example, list)) {
        gn_spelling_explain(message, list, "must have no brackets around it; write ", example);
        return -EINVAL;
    }
    for (uint32_t i = 0; i < count; i++) {
        if (mark_length(items[i], quotes) != 0) {
            respell(example, list, strchr(list, '\0'));
            gn_spelling_explain(message, list, "must have no quotes around its items; write ",
                                example[0] != '\0' ? example : "2,3");
            return -EINVAL;
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        const char *advice = count == 1 ? doubt_only_item(example, items[i]) : NULL;

        if (advice == NULL)
            advice = doubt_any_item(example, items[i]);
        if (advice != NULL) {
            gn_spelling_explain(message, items[i], advice, example);
            return SPELLING_DOUBTFUL;
        }
    }
    return 0;
}
