/*
 * The outlet: the segment through which this host gives out its block.
 * getnamed creates it. We shut and remove it ourselves, since getnamed may not be running.
 */
#ifndef GETNAME_CLUSTER_OUTLET_H
#define GETNAME_CLUSTER_OUTLET_H

#include "pool/address.h"
#include "state.h"

/* Before a new claim: sees to it that no name of an earlier block is held, or can be taken. */
int outlet_clear(const struct address *address);
/* After a claim is confirmed: has getnamed serve its block, if it runs. */
int outlet_open(const struct address *address, const struct claim *claim);
/* Records the claim, and stops new names at once. Those that are held stay held. */
void outlet_shut(const struct address *address, const struct claim *claim);
/* Removes the segment and records the claim, or if it stays in use for `wait_ms`, does neither. */
int outlet_close(const struct address *address, const struct claim *claim, int64_t wait_ms);

/* state_write(), with a report. */
int save_claim(const char *pool, const struct claim *claim);

#endif
