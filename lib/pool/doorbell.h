/*
 * All that passes between clients and the daemon. A client rings when it has
 * taken a record; nobody waits for the answer. A ring that goes unanswered
 * tells later clients to do their own sweeping.
 */
#ifndef GETNAME_DOORBELL_H
#define GETNAME_DOORBELL_H

#include "pool/segment.h"

/* The daemon's side: it serves the pool until it closes the segment's descriptor. */
int gn_doorbell_install(const struct segment *segment);
/* Must come before the daemon reads the records. */
void gn_doorbell_answer(const struct segment *segment);

void gn_doorbell_ring(const struct segment *segment);
/* Whether a daemon serves the pool and is keeping up. */
bool gn_doorbell_answered(const struct segment *segment);

#endif
