#include "show.h"

#include <stdlib.h>
#include <string.h>

#include "heap.h"

struct brief show_brief(const char *text)
{
    struct brief brief;
    int length = (int)strnlen(text, BRIEF_MAX);

    while (length > 0 && gn_text_continues(text[length]))
        length--;
    snprintf(brief.text, sizeof(brief.text), "%.*s%s", length, text,
             text[length] != '\0' ? "..." : "");
    return brief;
}

char *show_escaped(const char *text, enum text_medium medium)
{
    char *escaped = must_have(malloc(TEXT_ESCAPED_SIZE(strlen(text) + 1)));

    gn_text_escape(escaped, text, medium);
    return escaped;
}

void show_text(FILE *out, const char *text, enum text_medium medium)
{
    char *escaped = show_escaped(text, medium);

    fputs(escaped, out);
    free(escaped);
}

bool show_has_values(const struct getname_list *list)
{
    for (uint32_t i = 0; i < list->holders; i++) {
        char name[sizeof("-2147483648")];

        snprintf(name, sizeof(name), "%d", list->entries[i].name);
        if (strcmp(name, list->entries[i].value) != 0)
            return true;
    }
    return false;
}
