/* The entries of one of the library's lists, as an array. */
#ifndef GETNAME_CLIENT_OUTPUT_LISTING_H
#define GETNAME_CLIENT_OUTPUT_LISTING_H

#include "getname.h"

struct listing {
    struct getname_list *list;
    const struct getname_entry **entries; /* the holders, and then the waiters */
    uint32_t holders;
    uint32_t waiters;
};

/* Takes over `list`. NULL is an empty list. */
struct listing listing_read(struct getname_list *list);
void listing_close(struct listing *listing);

#endif
