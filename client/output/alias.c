#include "output/alias.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "admin/snapshot.h"
#include "output/xalloc.h"

static struct alias {
    char *value;
    char *shown;
} * aliases;
static size_t alias_count;

void alias_add(const char *value, const char *alias)
{
    aliases = must_have(reallocarray(aliases, alias_count + 1, sizeof(*aliases)));
    aliases[alias_count++] = (struct alias){must_have(strdup(value)), must_have(strdup(alias))};
}

/* Prints the word at the start of `text`, or its alias, and returns the word's length. */
static size_t print_word(FILE *out, const char *text)
{
    size_t length = 0;

    while (isalnum((unsigned char)text[length]) || text[length] == '-')
        length++;
    for (size_t i = 0; length != 0 && i < alias_count; i++) {
        if (strncmp(aliases[i].value, text, length) != 0)
            continue;
        if (aliases[i].value[length] == '\0') {
            fputs(aliases[i].shown, out);
            return length;
        }
        /* The library cuts a long list short, even in the middle of a value. */
        if (strcmp(text + length, "...") == 0)
            return length;
    }
    return fwrite(text, 1, length != 0 ? length : 1, out);
}

char *alias_apply(const char *text)
{
    struct strbuf shown;

    strbuf_begin(&shown);
    while (*text != '\0' && !ferror(shown.out))
        text += print_word(shown.out, text);
    return strbuf_end(&shown);
}

void alias_replace(char **text)
{
    if (alias_count == 0)
        return;

    char *shown = alias_apply(*text);

    free(*text);
    *text = shown;
}

void alias_replace_in_list(struct getname_list *list)
{
    for (uint32_t i = 0; i < list->holders + list->waiters; i++)
        alias_replace(&list->entries[i].value);
}
