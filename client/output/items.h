/* Lists of values (util/items.h). Adding a value copies it, and exits if there is no memory. */
#ifndef GETNAME_CLIENT_OUTPUT_ITEMS_H
#define GETNAME_CLIENT_OUTPUT_ITEMS_H

#include <stdbool.h>

#include "util/items.h"

bool items_contain(const struct items *items, const char *value);
void items_add(struct items *items, const char *value);
/* Does nothing if the list has the value already. */
void items_add_once(struct items *items, const char *value);
/* Adds NAME=VALUE. */
void items_add_assignment(struct items *items, const char *name, const char *value);

#endif
