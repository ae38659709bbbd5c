/* Lists of items, as people write them: "a,b", one on each line, or "0..3". */
#ifndef GETNAME_ITEMS_H
#define GETNAME_ITEMS_H

#include <stddef.h>
#include <stdint.h>

/* No more can ever be held at once, so the rest of a longer list is dropped. */
enum { ITEMS_MAX = 65536 };

/* All zeroes is the empty list. */
struct items {
    char **text;
    uint32_t count;
};

/* Appends the items of a list; -EINVAL if there is none between two commas. */
int gn_items_parse(struct items *items, const char *list);
/* Appends one, as it stands. */
int gn_items_add(struct items *items, const char *text, size_t length);
void gn_items_free(struct items *items);

#endif
