/*
 * The ledger: what etcd knows of one pool. Below /getname/POOL/ it has
 *
 *     shape         NAMES MAX
 *     blocks/FIRST  LINE TURN TOKEN SEEN HOST
 *     hosts/HOST    FIRST
 *
 * A block has one owner because its key is only ever created where there is
 * none, and only changed or deleted by one who quotes its present value. That
 * value has a random token, so it does not recur, as a revision does after a
 * restore. Blocks cannot overlap because the shape changes only while there
 * are none. A host has one block because its key comes and goes with the block's.
 *
 * A write does not say whether it won. One that timed out may have, and so may
 * the first copy of one that lost. Only reading the ledger again tells.
 */
#ifndef GETNAME_CLUSTER_LEDGER_H
#define GETNAME_CLUSTER_LEDGER_H

#include "etcd.h"
#include "state.h"

struct shape {
    uint32_t names;
    uint32_t size;
};

/* A block, and whose it is. */
struct deed {
    uint32_t first;
    char line[TOKEN_LENGTH + 1];
    uint32_t turn;
    char token[TOKEN_LENGTH + 1];
    int64_t seen; /* seconds since 1970, by that host's clock */
    char host[CLAIM_HOST_MAX + 1];
};

struct ledger {
    struct etcd etcd;
    const char *pool;
    struct shape shape; /* it binds only while there are deeds */
    struct deed *deeds; /* by `first` */
    size_t count;
    json_t *pairs;   /* as last read, or NULL for none */
    unsigned futile; /* writes since they last changed */
};

/* Call ledger_close() even if it fails. */
int ledger_open(struct ledger *ledger, const struct pool_config *pool, int64_t patience_ms);
void ledger_close(struct ledger *ledger);

/* Reads all of it, as of one instant. Deeds from an earlier reading are gone. */
int ledger_read(struct ledger *ledger);
/* Each may return NULL. */
const struct deed *ledger_host(const struct ledger *ledger, const char *host);
const struct deed *ledger_block(const struct ledger *ledger, uint32_t first);

int ledger_add(struct ledger *ledger, const struct deed *deed, struct shape shape);
int ledger_replace(struct ledger *ledger, const struct deed *old, const struct deed *deed);
int ledger_delete(struct ledger *ledger, const struct deed *deed);

/* How long ago a host was seen, and that in words, such as "5m" or "3d". */
int64_t deed_age(const struct deed *deed);
enum { AGE_SIZE = 24 };
const char *deed_age_text(const struct deed *deed, char text[AGE_SIZE]);

#endif
