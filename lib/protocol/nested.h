/*
 * The only case in which a waiter moves ahead of another in the queue.
 *
 * A job holds GPU 0, a waiter asks for all four GPUs, and then the job runs a command that
 * asks for one more. The waiter reserves the three idle GPUs and waits for the job. The job
 * waits for the command, and the command for the waiter.
 *
 * So a waiting command publishes its enclosing holders: those that cannot end before it is
 * served. If a waiter that cannot be served yet holds the command back, the command looks
 * for the first earlier waiter that could not be served while the enclosing holders remain,
 * and takes a ticket just before that waiter's. The enclosing holders of all waiting
 * commands count together, because two jobs can block a waiter that either alone would not.
 * The command looks again whenever it is held back, so it also passes a waiter that has joined
 * ahead of it (order.h), whatever their priorities.
 *
 * A command stays where it is if it could not be served itself while the enclosing holders
 * remain. Moving would gain it nothing, and two such commands would pass each other for ever.
 */
#ifndef GETNAME_PROTOCOL_NESTED_H
#define GETNAME_PROTOCOL_NESTED_H

#include "pool/segment.h"
#include "protocol/iterator.h"
#include "protocol/want.h"

/* Adds the holder whose record has this state to want->enclosing. Returns 0 or -ENOMEM. */
int gn_nested_add(struct want *want, uint64_t state, uint32_t record);
/* Empties want->enclosing. */
void gn_nested_forget(struct want *want);
/* The earlier ticket that the waiter at this turn should take, or 0 if it should stay. */
uint64_t gn_nested_ticket(struct segment *segment, struct turn turn);

#endif
