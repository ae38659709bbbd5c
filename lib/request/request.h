/* The inside of struct getname_request: what was asked for, before any pool is known. */
#ifndef GETNAME_REQUEST_REQUEST_H
#define GETNAME_REQUEST_REQUEST_H

#include <stdbool.h>

#include "getname.h"
#include "util/items.h"

struct getname_request {
    uint32_t max; /* 0 for none */
    int count;    /* or GETNAME_ALL */
    uint64_t base;
    uint64_t stride;
    struct items items;
    uint32_t *parts;     /* of the items, where 0 stands for `share`; NULL if no item has its own */
    uint32_t share;      /* see shm/share.h; 0 for as many holders as the list repeats the item */
    uint64_t check;      /* the hash of the check's identity, or 0 for no check */
    uint64_t key;        /* the hash of the key's text */
    int priority;        /* GETNAME_PRIORITY_LOW, and so on */
    uint32_t first_name; /* that the first of `items` prefers */
    bool keyed;
    bool port;
    bool in_port_pool; /* it is being served in PORT_POOL */
    bool bare;         /* the caller sees only the name, and takes it for an index */
};

static inline bool gn_request_scaled(const struct getname_request *request)
{
    return request->base != 0 || request->stride != 1;
}

/* On failure there is nothing to free. */
int gn_request_copy(struct getname_request *copy, const struct getname_request *request);
void gn_request_clear(struct getname_request *request);
/* The hash of keys and items. It must never change: programs of all releases must agree on it. */
uint64_t gn_request_hash(const char *text);

#endif
