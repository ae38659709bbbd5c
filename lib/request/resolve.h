/* Resolving a request against one pool: checking it, and turning it into a want. */
#ifndef GETNAME_REQUEST_RESOLVE_H
#define GETNAME_REQUEST_RESOLVE_H

#include "pool/segment.h"
#include "request/describe.h"
#include "request/request.h"

/*
 * Fills in a want that is all zeroes, or resolves it again after the pool's settings have changed.
 * The want points into the request, which must last as long. On failure, `reason` may say why.
 *
 * A request that has been waiting loses the items that the pool has withdrawn, and fails only if
 * too few are left. A new request that names such an item is a mistake.
 */
int gn_resolve(struct want *want, const struct getname_request *request,
               const struct segment *segment, struct reason *reason);
/* Frees and clears all that gn_resolve() has set. The enclosing holders (nested.h) stay. */
void gn_want_free(struct want *want);

#endif
