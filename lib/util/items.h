/*
 * Lists of items, such as "a,b" or "0..3". This file has the one rule for every list that a person
 * writes: in --values, in the configuration file, and in calls of the library.
 *
 * Commas and newlines separate the items, and blanks around an item are dropped. FIRST..LAST
 * stands for the whole numbers from FIRST to LAST. As in the shell's {3..0} and {08..11}, a range
 * may descend, and keeps leading zeroes. So much is the *plain* syntax. A pool's configured values
 * are stored in the plain syntax, because every release that shares the pool must read the same
 * items from them.
 *
 * In the *typed* syntax, a range may also have a prefix and a step, as in cuda:0..3 and
 * 5554..5584..2, and characters that its writer cannot see do not count. A typed list is also
 * examined for the spellings of other languages:
 *
 *   - It is refused if its items cannot be what was meant, as in [0,1] or "a","b".
 *   - It is doubtful if an item looks like several but has uses as it stands, as 0-3 does for a
 *     set of CPUs. The item is kept, and the caller shows a warning.
 */
#ifndef GETNAME_UTIL_ITEMS_H
#define GETNAME_UTIL_ITEMS_H

#include <stddef.h>
#include <stdint.h>

#include "util/spelling.h"

/*
 * No pool can give more than ITEMS_MAX items at once. Of a longer list, ITEMS_MAX + 1 items are
 * kept, so that the count still shows that the list is too long to be held whole.
 */
enum { ITEMS_MAX = 65536 };

enum { ITEMS_DOUBTFUL = SPELLING_DOUBTFUL, ITEMS_MESSAGE_SIZE = SPELLING_MESSAGE_SIZE };

/* All zeroes is the empty list. Call gn_items_free() even if filling the list has failed. */
struct items {
    char **text;
    uint32_t count;
};

/* Appends the items of a list in the plain syntax. Returns -EINVAL if an item is empty. */
int gn_items_parse(struct items *items, const char *list);
/*
 * Fills an empty `items` from a list in the typed syntax. Returns 0, ITEMS_DOUBTFUL, -EINVAL if the
 * list is refused, or -ENOMEM. For a doubtful or refused list, `message` quotes the text, names the
 * cause and shows a spelling that works. It is not escaped. Otherwise `message` is empty.
 */
int gn_items_parse_typed(struct items *items, const char *list, char message[ITEMS_MESSAGE_SIZE]);
/*
 * Returns a typed list in the plain syntax, to free(), or NULL if memory has run out. `items` are
 * the list's items. A list that means the same in both syntaxes is returned as it is.
 */
char *gn_items_make_plain(const struct items *items, const char *list);
/* Drops byte order marks and the like, and makes every blank and line end a plain one. */
void gn_items_replace_invisible(char *text);
/* Appends one item, exactly as it stands. */
int gn_items_add(struct items *items, const char *text, size_t length);
void gn_items_free(struct items *items);

#endif
