/* One pool in the registry. One that is unlinked is still served, for as long as it is used. */
#ifndef GETNAME_DAEMON_ENTRY_H
#define GETNAME_DAEMON_ENTRY_H

#include "registry.h"
#include "watch.h"

struct entry {
    struct registry *registry;
    struct address address;
    struct watch *watch; /* NULL while set aside */
    int wd;
    unsigned news;
    int error;              /* why it is set aside, as last logged */
    uint64_t damaged_inode; /* of a segment that failed in service, and is not tried again */
    bool wanted;            /* scratch, for reconcile() */
    LIST_ENTRY(entry) link;
};

/* Starts to serve the pool, or sets it aside. It is created if `settings` is not NULL. */
void entry_start(struct entry *entry, const struct pool_settings *settings);
/* Gives a pool that is served what the configuration now says. */
void entry_apply_settings(struct entry *entry);
void entry_notice_removal(struct entry *entry);
void entry_stop(struct entry *entry);

#endif
