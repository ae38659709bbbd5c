/* A request as it stands in one pool: checked against that, and put in the protocol's terms. */
#ifndef GETNAME_ORDER_H
#define GETNAME_ORDER_H

#include "pool/segment.h"
#include "request.h"
#include "roster.h"
#include "wording.h"

struct order {
    struct getname_request request; /* a copy, since the pool's configuration may change */
    struct items own;               /* the pool's configured values */
    struct roster roster;
    struct want want;
    bool bounded; /* by a cap, a ceiling or a list */
    int busy_port;
    char wanted[WORDING_SIZE];
    char reason[2 * WORDING_SIZE]; /* empty unless there is more to say than errno does */
};

/* Works the want out, again if it has been before. `order` starts zeroed, but for its request. */
int gn_order_resolve(struct order *order, const struct segment *segment);
void gn_order_free(struct order *order);

/* Says why the request failed, and returns `error`. */
__attribute__((format(printf, 3, 4))) int gn_order_refuse(struct order *order, int error,
                                                          const char *format, ...);

#endif
