/*
 * Taking what a look has picked, all or none, and giving it back.
 *
 * There is no walk here: after a collision we back off and look again. That is
 * not wait-free, and with loads and stores nothing can be, since k participants
 * would need 2k - 1 names.
 *
 * "Full" is never a guess. It takes two looks that find the same stamps, which
 * shows the doors all closed at one instant. Each closed door has a record of
 * its own to answer for it, so N callers on N names cannot see that.
 *
 * A want's test runs only while the name is held, so it never disturbs a holder.
 */
#ifndef GETNAME_GRANT_H
#define GETNAME_GRANT_H

#include "protocol/participant.h"
#include "protocol/share.h"

static inline const struct tenant *gn_grant_tenant(const struct participant *p,
                                                   const struct want *want, uint32_t pick)
{
    return pick + 1 < want->count ? &want->spares[pick] : &p->me;
}

/*
 * Returns SHARE_FOUND with the names held, what the last look came to, or an
 * error. With `sure`, a refusal is no guess. *openings is as that look began.
 */
int gn_grant_take(struct participant *p, const struct want *want, uint64_t ticket, bool sure,
                  uint64_t *openings);
/* For a want of one number that won name s some other way. False if it had to give that back. */
bool gn_grant_adopt(struct participant *p, const struct want *want, uint32_t s);
void gn_grant_release(struct participant *p, const struct want *want);

#endif
