/*
 * Finding a request's enclosing holders (protocol/nested.h).
 *
 * A name that an ancestor of the caller holds most likely stays held until the caller has been
 * served. So does a name that is bound to the caller, as `getname -- COMMAND` binds it. The
 * caller's own handles do not count: its threads could then keep an earlier waiter out for ever.
 */
#ifndef GETNAME_ENCLOSING_H
#define GETNAME_ENCLOSING_H

#include "os/self.h"
#include "protocol/want.h"

enum { LINEAGE_MAX = 256 };

/* Some processes and their ancestors, which are read from /proc only when they are needed. */
struct lineage {
    int32_t pids[LINEAGE_MAX];
    int count;
    int read; /* the parents of this many of `pids` have been looked up */
    bool proc_is_ours;
    int64_t expires; /* when to start afresh; 0 for now */
};

/* Adds the enclosing holders of the caller, and of `owner` unless that is 0. 0 or -ENOMEM. */
int gn_enclosing_find(struct want *want, const struct view *view, struct lineage *lineage,
                      const struct self *self, int32_t owner);
/* Adds the holder of one name. -ENOENT if the name is not held, or -ENOMEM. */
int gn_enclosing_add(struct want *want, const struct view *view, uint32_t name);

#endif
