/* The entries of a want's list: their value keys, slots, shares and preferred names. */
#ifndef GETNAME_REQUEST_LIST_H
#define GETNAME_REQUEST_LIST_H

#include "protocol/want.h"
#include "request/request.h"

/* The value key of an item's first slot. */
uint64_t gn_list_key(const char *text);

/*
 * Sets want->choice, items, texts, parts and item_count from the first `count` items of a list,
 * which is the request's or the pool's. If the request has a share or parts, each item is one
 * entry. Otherwise each repeat of an item is.
 *
 * Entry i prefers name i after the request's first name, or its position among want->pool_items
 * if the pool has values. An item is left out if the pool lacks it, or if that name is
 * want->limit or more.
 */
int gn_list_resolve(struct want *want, const struct items *list, uint32_t count,
                    const struct getname_request *request);
/* Finds an item of the list that is not among the pool's values, or NULL. */
int gn_list_find_unknown(const struct items *list, const struct items *pool_items,
                         const char **unknown);

#endif
