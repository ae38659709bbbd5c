#include "network/network.h"

#include <stdlib.h>

static uint64_t grid_size(uint32_t side)
{
    return (uint64_t)side * ((uint64_t)side + 1) / 2;
}

uint64_t gn_stage_size(struct stage stage)
{
    return grid_size(stage.side) + (uint64_t)stage.side * stage.tree;
}

uint32_t gn_stage_depth(struct stage stage)
{
    uint32_t depth = stage.side;

    for (uint32_t nodes = stage.tree; nodes != 0; nodes /= 2)
        depth++;
    return depth;
}

/*
 * By the paper's first lemma, the participants stopped in the grid and the output
 * splitters in use add up to `side` or more. By its second lemma, the tree under each of
 * those output splitters stops a participant, unless it is overloaded with more than
 * `tree` entrants.
 */
uint32_t gn_stage_stops(struct stage stage, uint32_t n)
{
    if (n <= stage.side)
        return n;
    if (stage.tree == 0)
        return 0;

    uint32_t overloaded = (n - stage.side) / stage.tree;

    return overloaded < stage.side ? stage.side - overloaded : 0;
}

bool gn_chain_measure(struct chain *chain)
{
    uint64_t size = 0;
    uint32_t next = 0;

    for (uint32_t link = 0; link < chain->links; link++) {
        uint32_t end = chain->link_stages[link];

        if (end <= next || end > gn_chain_stages(chain))
            return false;
        for (; next < end; next++) {
            struct stage stage = chain->stage[next];

            if (stage.side == 0 || stage.side > SPLITTERS_MAX || stage.tree > SPLITTERS_MAX)
                return false;
            size += gn_stage_size(stage);
            if (size > SPLITTERS_MAX)
                return false;
        }
        chain->link_end[link] = (uint32_t)size;
    }
    return size != 0;
}

uint32_t gn_chain_link_of(const struct chain *chain, uint32_t name)
{
    uint32_t link = 0;

    while (link < chain->links && name >= chain->link_end[link])
        link++;
    return link;
}

void gn_chain_free(struct chain *chain)
{
    free(chain->stage);
    chain->stage = NULL;
}

uint32_t gn_route_splitter(const struct stage *table, const struct route *route)
{
    struct stage stage = table[route->stage];
    uint32_t diagonal_start = route->first + (uint32_t)grid_size(route->diagonal);

    if (route->diagonal < stage.side)
        return diagonal_start + route->row;
    return diagonal_start + route->row * stage.tree + route->node;
}

void gn_route_follow(const struct stage *table, struct route *route, enum outcome wire)
{
    struct stage stage = table[route->stage];

    if (route->diagonal + 1 < stage.side) {
        route->diagonal++;
        route->row += wire == DOWN;
        return;
    }
    /* Both wires of an output splitter feed the same tree. */
    if (route->diagonal < stage.side)
        route->diagonal = stage.side;
    else
        route->node = 2 * route->node + (wire == DOWN ? 2 : 1);

    if (route->node >= stage.tree) {
        *route = (struct route){.stage = route->stage + 1,
                                .first = route->first + (uint32_t)gn_stage_size(stage)};
    }
}
