/* Work on the state directory as a whole, and so on the claims of all pools. */
#ifndef GETNAME_CLUSTER_CLAIMS_H
#define GETNAME_CLUSTER_CLAIMS_H

#include "common/config.h"

/*
 * Creates the directory, and becomes the only writer of claims until this process exits. Two runs
 * at once would take each other for copies of the host.
 */
int claims_become_writer(int64_t wait_ms);
/* Fails if a block has no cluster keys. getnamed still serves it, but nothing can check it. */
int claims_report_orphans(const struct config *config);
/*
 * Shuts `pool`, or every pool if that is NULL, until a join has confirmed its block with etcd. The
 * host keeps its blocks. This needs neither etcd nor the configuration.
 */
int claims_suspend(const char *pool);

#endif
