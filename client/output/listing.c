#include "output/listing.h"

#include <stdlib.h>

#include "output/xalloc.h"

struct listing listing_read(struct getname_list *list)
{
    struct listing listing = {.list = list};

    for (size_t count = 0;; count++) {
        const struct getname_entry *entry = getname_list_next(list);

        listing.entries = must_have(reallocarray(listing.entries, count + 1, sizeof(void *)));
        listing.entries[count] = entry;
        if (entry == NULL)
            return listing;
        if (getname_entry_name(entry) >= 0)
            listing.holders++;
        else
            listing.waiters++;
    }
}

void listing_close(struct listing *listing)
{
    free(listing->entries);
    getname_list_close(listing->list);
}
