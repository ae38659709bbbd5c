/*
 * An entry is the daemon's state for one pool. It decides which segment the pool should have, and
 * runs a watch (watch.h) on that segment. A pool that cannot be opened, or is damaged, is "set
 * aside": it has an entry but no watch. An unlinked segment keeps its entry while it is in use.
 */
#ifndef GETNAME_DAEMON_ENTRY_H
#define GETNAME_DAEMON_ENTRY_H

#include "monitor.h"
#include "policy.h"
#include "watch.h"

enum { RETRY_MS = 200 };

/* What to do about a pool that has no segment. */
enum if_missing { MISSING_SKIP, MISSING_CREATE };

/* What all entries share. The registry provides it. */
struct entry_context {
    uv_loop_t *loop;
    struct monitor monitor;
    /* Asks for entry_update() after that long, for a change that no event will report. */
    void (*retry)(struct entry_context *context, uint64_t ms);
};

struct entry {
    struct entry_context *context;
    struct address address;
    struct watch *watch;    /* NULL while set aside */
    int wd;                 /* the inotify watch on the segment */
    bool current;           /* the segment has the settings that are in force */
    int error;              /* why it is set aside, as last logged */
    uint64_t damaged_inode; /* of a segment that failed in service, and is not tried again */
    /* What was last logged, so that nothing is said twice. */
    char problem[POLICY_PROBLEM_SIZE];
    enum verdict verdict;

    /* Only the registry uses these. */
    unsigned news;
    bool wanted;
    LIST_ENTRY(entry) link;
};

/* Serves the pool as its section says, or sets it aside. `pool` is NULL if it has no section. */
void entry_update(struct entry *entry, const struct pool_config *pool, enum if_missing missing);
/* Has the next entry_update() apply the section afresh, and try even a damaged pool. */
void entry_refresh(struct entry *entry);
/* Checks whether the segment has been unlinked. If so, the watch ends once the segment is idle. */
void entry_notice_removal(struct entry *entry);
void entry_stop(struct entry *entry);

#endif
