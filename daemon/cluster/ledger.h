/*
 * The ledger: the keys that etcd has for one pool. Below /getname/POOL/ they are
 *
 *     shape         NAMES MAX
 *     blocks/FIRST  LINEAGE TURN TOKEN SEEN HOST     (an "assignment"; see member.h)
 *     hosts/HOST    FIRST
 *
 * Every write is a transaction, whose conditions keep three rules:
 *
 * - A block has one owner. Its key is created only if it does not exist, and is changed or deleted
 *   only if it still has the value that the writer read. We compare values and not revisions: a
 *   value has a random token and never recurs, but a revision recurs after a snapshot is restored.
 * - Blocks do not overlap, because the shape can be changed only while there are no blocks.
 * - A host has one block, because the host's key is created and deleted with the block's key.
 *
 * The write functions do not say whether the transaction's conditions held. A request that timed
 * out may have been carried out, and a request that was sent twice may fail because its first copy
 * succeeded. The caller must read the ledger again to find out.
 */
#ifndef GETNAME_CLUSTER_LEDGER_H
#define GETNAME_CLUSTER_LEDGER_H

#include "common/claim.h"
#include "etcd.h"

struct shape {
    uint32_t names;
    uint32_t size;
};

/* A block, and the host that has it. */
struct assignment {
    uint32_t first;
    char lineage[TOKEN_LENGTH + 1];
    uint32_t turn;
    char token[TOKEN_LENGTH + 1];
    int64_t seen; /* seconds since 1970, by that host's clock */
    char host[HOST_NAME_SIZE];
};

struct ledger {
    struct etcd etcd;
    const char *pool;
    struct shape shape;             /* it matters only while there are assignments */
    struct assignment *assignments; /* sorted by `first` */
    size_t count;
    json_t *pairs;   /* the keys and values as last read; NULL if there were none */
    unsigned futile; /* how many writes we have made since `pairs` last changed */
};

/* Sends nothing yet. */
void ledger_open(struct ledger *ledger, const struct pool_config *pool, int64_t timeout_ms);
void ledger_close(struct ledger *ledger);

/* Reads all the keys, as of one instant. Pointers to earlier assignments become invalid. */
int ledger_read(struct ledger *ledger);
/* The assignment of a host, or of the block that starts at `first`. NULL if there is none. */
const struct assignment *ledger_host(const struct ledger *ledger, const char *host);
const struct assignment *ledger_block(const struct ledger *ledger, uint32_t first);

int ledger_add(struct ledger *ledger, const struct assignment *assignment, struct shape shape);
int ledger_replace(struct ledger *ledger, const struct assignment *old,
                   const struct assignment *assignment);
int ledger_delete(struct ledger *ledger, const struct assignment *assignment);

/* How long ago the host was seen: in seconds, and as text such as "5m" or "3d". */
int64_t assignment_age(const struct assignment *assignment);
enum { AGE_SIZE = 24 };
const char *assignment_age_text(const struct assignment *assignment, char text[AGE_SIZE]);

#endif
