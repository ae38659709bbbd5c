#include "acquire/held.h"

#include <stdlib.h>
#include <string.h>

#include "output/alias.h"
#include "output/items.h"
#include "output/xalloc.h"

static void append(char **list, const char *item)
{
    size_t length = *list != NULL ? strlen(*list) + strlen(",") : 0;

    *list = must_have(realloc(*list, length + strlen(item) + 1));
    if (length != 0)
        (*list)[length - 1] = ',';
    memcpy(*list + length, item, strlen(item) + 1);
}

void taken_add(struct taken *taken, int name, const char *value)
{
    char number[sizeof("-2147483648")];
    char *shown = must_have(strdup(value));

    alias_replace(&shown);
    snprintf(number, sizeof(number), "%d", name);
    items_add(&taken->values, shown);
    append(&taken->value, shown);
    append(&taken->index, number);
    free(shown);
}

void taken_close(struct taken *taken)
{
    getname_close(taken->handle);
    gn_items_free(&taken->values);
    free(taken->value);
    free(taken->index);
    *taken = (struct taken){0};
}
