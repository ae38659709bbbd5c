/* One pool of the scope. One that is unlinked is still served, for as long as it is used. */
#ifndef GETNAME_DAEMON_ENTRY_H
#define GETNAME_DAEMON_ENTRY_H

#include "monitor.h"
#include "warrant.h"
#include "watch.h"

enum { RETRY_MS = 200 };

/* What entries need of whoever keeps them. */
struct keeper {
    uv_loop_t *loop;
    struct monitor monitor;
    /* Asks for entry_tend() after that long, for a change that no event will report. */
    void (*retry)(struct keeper *keeper, uint64_t ms);
};

struct entry {
    struct keeper *keeper;
    struct address address;
    struct watch *watch; /* NULL while set aside */
    int wd;
    bool current;           /* the segment has the settings that are in force */
    int error;              /* why it is set aside, as last logged */
    uint64_t damaged_inode; /* of a segment that failed in service, and is not tried again */
    /* What was last logged, so that nothing is said twice. */
    char problem[WARRANT_PROBLEM_SIZE];
    enum verdict verdict;

    /* The keeper's. */
    unsigned news;
    bool wanted;
    LIST_ENTRY(entry) link;
};

/*
 * Sees to it that the pool is served as its section says, or sets it aside.
 * `pool` is NULL for no section. A missing segment is made only with `create`.
 */
void entry_tend(struct entry *entry, const struct pool_config *pool, bool create);
/* Has the next entry_tend() apply the section afresh, and try even a damaged pool. */
void entry_refresh(struct entry *entry);
void entry_notice_removal(struct entry *entry);
void entry_stop(struct entry *entry);

#endif
