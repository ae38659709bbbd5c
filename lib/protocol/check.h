/*
 * Checks: values that the caller tests before it keeps them, such as ports.
 *
 * A check may be slow, so it does not run inside the protocol:
 *
 *   1. The caller wins its names, and marks their records with FLAG_CHECKING.
 *   2. It checks the values. Since it holds them, the check disturbs no other holder.
 *   3. If all pass, it keeps them. Otherwise it gives all back and keeps its ticket. It
 *      leaves the refused values out of its scans until their verdicts expire (recheck.h).
 *
 * A waiter's refusals are part of its want summary. Later waiters with the same check
 * leave those values out too, so only the first waiter checks a refused value again.
 *
 * A caller that is stopped in step 2 would keep its names from everybody. So a waiter may
 * revoke them: it changes FLAG_CHECKING to FLAG_REVOKED by compare-and-swap, and clears the
 * record out of its splitter as a sweeper would. Step 3 clears FLAG_CHECKING by
 * compare-and-swap too, so the caller either keeps the name or learns that it has lost it.
 * It then moves the record to a new generation, which no late revoker can change.
 */
#ifndef GETNAME_PROTOCOL_CHECK_H
#define GETNAME_PROTOCOL_CHECK_H

#include "protocol/take.h"

/* Step 1, once the picks are won. Each has the verdict "passed" until the caller refuses it. */
void gn_check_begin(struct handle *h, struct want *want);
/*
 * For a caller whose answers have become too old to trust. Marks the picks as unchecked, so that
 * gn_check_end() returns false, and the next scan may pick the same values.
 */
void gn_check_forget(struct want *want);
/*
 * Ends the check. Returns whether the picks are all that the want asks for, are still held, and
 * have passed. Otherwise the caller must call gn_take_give_back().
 */
bool gn_check_end(struct handle *h, struct want *want);
/* Revokes the names of every stopped process that is in a check. Returns how many, or an error. */
int gn_check_revoke_stopped(struct segment *segment);

#endif
