/*
 * Starting and stopping the serving of this host's block. Only getnamed creates the pool's segment.
 * But we shut and remove the segment ourselves, because getnamed may not be running.
 */
#ifndef GETNAME_CLUSTER_SERVING_H
#define GETNAME_CLUSTER_SERVING_H

#include "common/claim.h"
#include "pool/address.h"

/* Before a new claim: makes sure that no name of an earlier block is held, or can be taken. */
int serving_clear(const struct address *address);
/* After a claim is confirmed: has getnamed serve its block, if it runs. */
int serving_open(const struct address *address, const struct claim *claim);
/* Stops new names, and records the claim unless that is NULL. Names that are held stay held. */
void serving_shut(const struct address *address, const struct claim *claim);
/* Removes the segment and records the claim, or if it stays in use for `wait_ms`, does neither. */
int serving_close(const struct address *address, const struct claim *claim, int64_t wait_ms);

/* claim_write(), with a report. */
int save_claim(const char *pool, const struct claim *claim);

#endif
