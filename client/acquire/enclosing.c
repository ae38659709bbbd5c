#include "acquire/enclosing.h"

#include <unistd.h>

#include "admin/snapshot.h"
#include "internal.h"
#include "owner/ancestor.h"

enum { LINEAGE_MAX = 256 };

/* This process, the owner, and their ancestors. Each ancestor costs a read of /proc. */
struct lineage {
    int32_t pids[LINEAGE_MAX];
    int count;
    int read; /* the parents of this many of `pids` have been looked up */
};

static bool lineage_knows(const struct lineage *lineage, int32_t pid)
{
    for (int i = 0; i < lineage->count; i++) {
        if (lineage->pids[i] == pid)
            return true;
    }
    return false;
}

static void lineage_add(struct lineage *lineage, int32_t pid)
{
    if (pid > 0 && lineage->count < LINEAGE_MAX && !lineage_knows(lineage, pid))
        lineage->pids[lineage->count++] = pid;
}

/* Looks up ancestors until it finds `pid`, or has them all. */
static bool lineage_has(struct lineage *lineage, int32_t pid)
{
    while (!lineage_knows(lineage, pid)) {
        if (lineage->read == lineage->count)
            return false;

        int32_t child = lineage->pids[lineage->read++];

        lineage_add(lineage, child != 1 ? ancestor_above(child) : 0);
    }
    return true;
}

/* Every waiter runs this for every holder, so it reads nothing about the holder's process. */
static bool may_enclose(const struct getname_entry *entry, const void *lineage)
{
    return entry->name >= 0 && lineage_has((struct lineage *)lineage, entry->recorded_pid);
}

bool enclosing_declare(struct getname *handle, pid_t owner)
{
    struct lineage lineage = {.count = 0};
    struct getname_list list = {0};
    bool any = false;

    lineage_add(&lineage, getpid());
    lineage_add(&lineage, owner);
    /* If the pool is damaged, the list is short, and the wait itself will report the damage. */
    gn_snapshot_read(&list, &handle->core.segment, SNAPSHOT_HOLDERS, may_enclose, &lineage);
    for (uint32_t i = 0; i < list.holders; i++) {
        /* The recorded PID may be of another namespace, or may have been reused since. */
        if (lineage_has(&lineage, getname_entry_pid(&list.entries[i])))
            any |= getname_add_enclosing(handle, list.entries[i].name) == 0;
    }
    gn_snapshot_free(&list);
    return any;
}
