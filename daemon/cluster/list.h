/* Showing which host has which block. */
#ifndef GETNAME_CLUSTER_LIST_H
#define GETNAME_CLUSTER_LIST_H

#include "ledger.h"

/* Prints ledgers that have been read. */
void list_print(const struct ledger *ledgers, size_t count);
void list_print_json(const struct ledger *ledgers, size_t count);
/* Says that no block is left, and which hosts were seen longest ago. */
int list_report_full(const struct ledger *ledger);

#endif
