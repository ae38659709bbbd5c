/* The inside of struct getname_request: what was asked for, before any pool is known. */
#ifndef GETNAME_REQUEST_H
#define GETNAME_REQUEST_H

#include <stdbool.h>

#include "getname.h"
#include "os/items.h"

struct getname_request {
    uint32_t max; /* 0: no cap */
    int count;    /* or GETNAME_ALL */
    uint64_t base;
    uint64_t stride;
    struct items items;
    uint64_t key; /* its hash */
    bool keyed;
    bool port;
    bool bare; /* the caller sees only the name, and takes it for an index */
};

static inline bool gn_request_scaled(const struct getname_request *request)
{
    return request->base != 0 || request->stride != 1;
}

/* On failure there is nothing to free. */
int gn_request_copy(struct getname_request *copy, const struct getname_request *request);
/* The hash of keys and items. It is fixed for good: programs of all releases must agree on it. */
uint64_t gn_request_hash(const char *text);

#endif
