/*
 * Refusals: how long they last, and when a waiter checks a refused value again.
 *
 * A waiter that checked a refused value again at its own place in the queue could keep the value
 * from everybody else: two waiters whose checks take a second would take turns with it for ever.
 * So when the waiter's timer ends (wait.h), a refusal expires only if both of these hold:
 *
 *   1. No other caller is about to use the value, wherever it is in the queue. A caller is about
 *      to use the value if it is checking it, or can be served with it now or once another
 *      caller's check has ended. The waiter gives way to such a caller. Once that caller has left
 *      the queue, the condition counts as met, so that an endless series of jobs cannot starve it.
 *   2. No other waiter has an older refusal that it has yet to start checking again. So waiters
 *      that all refuse a value check it in rotation.
 *
 * The waiter reserves the value of an expired refusal as it would any other, and checks it by
 * itself when it can. Until then, later waiters with the same check still rely on the refusal.
 *
 * A refusal is "lasting" if it repeats the last answer, and the check has refused the value for 30
 * seconds in all during this wait. Any other is "recent". Many are short, as when a job's worker
 * ends a moment after the job. So a waiter for several values keeps its reservations through a
 * recent refusal, that of the refused value included. While lasting refusals leave it too few
 * values, it reserves only those that it has to check again.
 */
#ifndef GETNAME_PROTOCOL_RECHECK_H
#define GETNAME_PROTOCOL_RECHECK_H

#include "pool/segment.h"
#include "protocol/want.h"

/* Notes the time of the refusals among the picks, after a check. Returns 0 or -ENOMEM. */
int gn_recheck_note(struct want *want);
/* Expires what the rule allows for the waiter with this record. Returns how many, or an error. */
int gn_recheck_expire(struct segment *segment, struct want *want, uint32_t own);

#endif
