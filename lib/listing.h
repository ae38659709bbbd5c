/* A copy of who holds and who waits, taken through a read-only mapping. */
#ifndef GETNAME_LISTING_H
#define GETNAME_LISTING_H

#include "getname.h"
#include "network/layout.h"
#include "pool/address.h"
#include "pool/segment.h"

struct getname_entry {
    int name;        /* -1 for a waiter */
    uint32_t cap;    /* a waiter's */
    uint64_t ticket; /* a waiter's */
    int32_t pid;
    bool foreign;    /* the PID is of another namespace */
    bool unverified; /* kept only because its process cannot be judged from here */
    enum binding binding;
    uint32_t uid;
    uint64_t since_ms;
    char label[LABEL_SIZE];
    char *value;    /* a holder's, or what a waiter waits for */
    uint32_t count; /* how many names a waiter waits for */
    bool valued;    /* a holder's value is what it says, and no guess from its name */
    uint64_t claim; /* the same in the protocol's terms */
    bool is_index;  /* see gn_claim_is_index() */
};

struct getname_list {
    struct getname_entry *entries; /* holders by name, then waiters in turn */
    uint32_t holders;
    uint32_t waiters;
    uint32_t next; /* for getname_list_next() */

    uint32_t capacity;
    uint32_t ceiling;
    uint32_t wiring;
    uint32_t links; /* committed */
    uint32_t splitters;
    uint64_t bytes;
    bool served;        /* by a daemon */
    char *values;       /* the configured ones as a list, or NULL */
    struct block block; /* zeroes, except in a cluster pool */
    bool shut;          /* a cluster pool that gives no more names */
};

/* Sees an entry's name or ticket, and its claim; the rest is not read yet. */
typedef bool entry_test(const struct getname_entry *entry, const void *context);

/*
 * Reads the entries of a mapped segment into a zeroed list, to be freed even on failure.
 * With a test: those that pass, and without the cost of asking whether they live.
 */
int gn_listing_read(struct getname_list *list, const struct segment *segment, bool holders_only,
                    entry_test *test, const void *context);
/* Fails with -ENOENT for a pool that does not exist. */
int gn_listing_take(struct getname_list *list, const struct address *address);
/* Takes a pool that its first user has yet to create as empty, with a capacity of 0. */
int gn_listing_take_or_empty(struct getname_list *list, const struct address *address);
void gn_listing_free(struct getname_list *list);

#endif
