#include "output/items.h"

#include <stdlib.h>
#include <string.h>

#include "output/xalloc.h"

bool items_contain(const struct items *items, const char *value)
{
    for (uint32_t i = 0; i < items->count; i++) {
        if (strcmp(items->text[i], value) == 0)
            return true;
    }
    return false;
}

void items_add(struct items *items, const char *value)
{
    if (gn_items_add(items, value, strlen(value)) < 0)
        must_have(NULL);
}

void items_add_once(struct items *items, const char *value)
{
    if (!items_contain(items, value))
        items_add(items, value);
}

void items_add_assignment(struct items *items, const char *name, const char *value)
{
    char *text = must_format("%s=%s", name, value);

    items_add(items, text);
    free(text);
}
