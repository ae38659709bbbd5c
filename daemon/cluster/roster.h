/* The operator's side: who has which block, and taking one away. */
#ifndef GETNAME_CLUSTER_ROSTER_H
#define GETNAME_CLUSTER_ROSTER_H

#include "ledger.h"

/* Prints ledgers that have been read. */
void roster_print(const struct ledger *ledgers, size_t count);
void roster_print_json(const struct ledger *ledgers, size_t count);
/* Says that no block is left, and who has been away longest. */
int roster_report_full(const struct ledger *ledger);
/* Sets `found` if the host had a block. */
int roster_forget(struct ledger *ledger, const char *host, bool *found);

#endif
