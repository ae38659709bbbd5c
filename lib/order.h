/* A request as it stands in one pool: checked against that, and put in the protocol's terms. */
#ifndef GETNAME_ORDER_H
#define GETNAME_ORDER_H

#include "pool/segment.h"
#include "request.h"
#include "roster.h"

enum { ORDER_TEXT_SIZE = 200, NUMBER_SIZE = sizeof("18446744073709551615") };

struct order {
    struct getname_request request; /* a copy, since the pool's configuration may change */
    struct items own;               /* the pool's configured values */
    struct roster roster;
    struct want want;
    bool bounded; /* by a cap, a ceiling or a list */
    int busy_port;
    char wanted[ORDER_TEXT_SIZE];
    char reason[2 * ORDER_TEXT_SIZE]; /* empty unless there is more to say than errno does */
};

/* Works the want out, again if it has been before. `order` starts zeroed, but for its request. */
int gn_order_resolve(struct order *order, const struct segment *segment);
void gn_order_free(struct order *order);

/* The value of one of the set as text, for which `number` is room. */
const char *gn_order_text(const struct order *order, uint32_t index, char number[NUMBER_SIZE]);
/* Whether the names are all that the values say, so that a listing needs no text for the wait. */
bool gn_order_plain(const struct order *order);
/* Says why the request failed, and returns `error`. */
__attribute__((format(printf, 3, 4))) int gn_order_refuse(struct order *order, int error,
                                                          const char *format, ...);

#endif
