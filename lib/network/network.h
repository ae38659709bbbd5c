/*
 * The network of J. Aspnes, "Slightly smaller splitter networks". No wires are stored: the
 * next splitter on a route is computed from the table of stages.
 *
 * A stage is a Moir-Anderson grid, which is a triangle of splitters, with a binary tree of
 * splitters under each of the grid's output splitters. A link is a run of stages that
 * stops any n participants. The chain is the links for n = 1, 2, 4, ... in turn.
 *
 * A splitter's name is its index in the chain. Splitters are numbered stage by stage:
 * first the grid, by anti-diagonal, and then the trees, each in heap order.
 */
#ifndef GETNAME_NETWORK_H
#define GETNAME_NETWORK_H

#include <stdbool.h>

#include "network/splitter.h"
#include "shm/layout.h"

struct chain {
    uint32_t links;
    uint32_t link_stages[LINKS_MAX]; /* stages up to the end of each link */
    uint32_t link_end[LINKS_MAX];    /* splitters up to the end of each link */
    struct stage *stage;             /* from malloc() */
};

/* A position on the way through the stages. All zeroes is the first splitter. */
struct route {
    uint32_t stage;
    uint32_t first;    /* the name of the stage's first splitter */
    uint32_t diagonal; /* in the grid; equal to its side once in a tree */
    uint32_t row;      /* the times sent DOWN in the grid, which picks the tree */
    uint32_t node;     /* in that tree */
};

/* The number of splitters in the stage. */
uint64_t gn_stage_size(struct stage stage);
/* The most splitters that one participant can visit in the stage. */
uint32_t gn_stage_depth(struct stage stage);
/* How many of n entrants the stage is certain to stop. */
uint32_t gn_stage_stops(struct stage stage, uint32_t n);

/* Fills in link_end; false unless the table describes a chain within the format's limits. */
bool gn_chain_measure(struct chain *chain);
/* The link that contains a splitter, or chain->links if the splitter is beyond the end. */
uint32_t gn_chain_link_of(const struct chain *chain, uint32_t name);
void gn_chain_free(struct chain *chain);

static inline uint32_t gn_chain_stages(const struct chain *chain)
{
    return chain->link_stages[chain->links - 1];
}

static inline uint32_t gn_chain_size(const struct chain *chain)
{
    return chain->link_end[chain->links - 1];
}

/* The name of the splitter at this position. */
uint32_t gn_route_splitter(const struct stage *table, const struct route *route);
/* Follows the RIGHT or DOWN wire. Past the last stage, the route names no splitter. */
void gn_route_follow(const struct stage *table, struct route *route, enum outcome wire);

#endif
