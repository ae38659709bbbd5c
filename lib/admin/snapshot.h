/*
 * A snapshot: a copy of a pool's holders and waiters. It is read without a lock, one
 * record after another, so the entries need not all date from the same instant.
 */
#ifndef GETNAME_ADMIN_SNAPSHOT_H
#define GETNAME_ADMIN_SNAPSHOT_H

#include "admin/entry.h"
#include "getname.h"
#include "pool/address.h"

struct occupant;

struct getname_list {
    struct getname_entry *entries; /* holders by name, then waiters by ticket */
    uint32_t holders;
    uint32_t waiters;
    uint32_t next;           /* for getname_list_next() */
    struct occupant *takers; /* all who have published a value, even if they may give it back */
    uint32_t taker_count;

    uint32_t capacity;
    uint32_t ceiling;
    uint32_t wiring;
    bool by_user;   /* the pool has ORDER_USERS */
    uint32_t links; /* committed */
    uint32_t splitters;
    uint64_t bytes;
    bool served;        /* by a daemon */
    char *values;       /* the pool values as a list, or NULL */
    struct block block; /* zeroes, except in a cluster pool */
    bool shut;          /* a cluster pool that gives no more names */
};

enum snapshot_part { SNAPSHOT_ALL, SNAPSHOT_HOLDERS };

/* Chooses entries. Only the fields from gn_entry_read() are filled in yet. */
typedef bool entry_test(const struct getname_entry *entry, const void *context);

/*
 * Reads the entries of a mapped segment into a zeroed list, which the caller frees even on
 * failure. If `test` is NULL, the list has the living holders and waiters. Otherwise it
 * has those that pass the test, living or dead, which saves testing their locks.
 */
int gn_snapshot_read(struct getname_list *list, const struct segment *segment,
                     enum snapshot_part part, entry_test *test, const void *context);
/* Opens a pool read-only and lists it. -ENOENT if the pool does not exist. */
int gn_snapshot_take(struct getname_list *list, const struct address *address);
/*
 * The same, but a missing pool that its first user would create is listed as empty, with a
 * capacity of 0.
 */
int gn_snapshot_take_or_empty(struct getname_list *list, const struct address *address);
void gn_snapshot_free(struct getname_list *list);

#endif
