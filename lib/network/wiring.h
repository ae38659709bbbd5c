/* Three ways to build a link for n participants out of stages. */
#ifndef GETNAME_WIRING_H
#define GETNAME_WIRING_H

#include "network/network.h"

/* Stored in the segment: keep the values. */
enum wiring {
    WIRING_TIGHT, /* each stage sized for the participants not yet stopped */
    WIRING_PAPER, /* r stages (2r, r), where r = ceil(sqrt n) */
    WIRING_GRID,  /* one Moir-Anderson grid */
    WIRINGS,
};

struct link_size {
    uint32_t stages;
    uint64_t splitters;
    uint64_t depth;
};

const char *gn_wiring_name(uint32_t wiring);
/* The wiring of that name, in any letter case, or -EINVAL. */
int gn_wiring_parse(const char *name);
/* The largest capacity that a pool with this wiring can have. */
uint32_t gn_wiring_capacity(enum wiring wiring);

/* Measures the link for n >= 1, and writes its stages to `table` unless that is NULL. */
struct link_size gn_wiring_link(enum wiring wiring, uint32_t n, struct stage *table);
/* B(k): the splitters of the chain up to the end of the first link for k or more. */
uint64_t gn_wiring_bound(enum wiring wiring, uint32_t k);
/* Builds the chain up to that same link, for k up to twice the wiring's capacity. */
int gn_wiring_chain(enum wiring wiring, uint32_t k, struct chain *chain);

#endif
