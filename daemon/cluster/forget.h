/* Freeing the blocks of other hosts, which are gone and so cannot leave. */
#ifndef GETNAME_CLUSTER_FORGET_H
#define GETNAME_CLUSTER_FORGET_H

#include "ledger.h"

/* What `reap` was asked to do. */
struct reaping {
    int64_t unseen_ms;
    bool dry_run;
    /* The hosts that exist, from forget_read_alive(). */
    char **alive; /* sorted; they point into `text` */
    size_t count;
    char *text;
};

/* Frees the host's block. Sets `found` if it had one. */
int forget_host(struct ledger *ledger, const char *host, bool *found);

/* Reads one host name a line, from standard input if `path` is "-". Refuses an empty list. */
int forget_read_alive(struct reaping *reaping, const char *path);
void forget_free_alive(struct reaping *reaping);
/*
 * Frees the block of each host that is not in the list and has not been seen for long enough.
 * Refuses a list that names none of the pool's hosts, since its names must be of another kind.
 */
int forget_reap(struct ledger *ledger, const struct reaping *reaping);

#endif
