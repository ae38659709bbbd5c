#include "network/wiring.h"

#include <errno.h>
#include <stdlib.h>
#include <strings.h>

static const char *const names[WIRINGS] = {"tight", "paper", "grid"};

const char *gn_wiring_name(uint32_t wiring)
{
    return wiring < WIRINGS ? names[wiring] : "unknown";
}

int gn_wiring_parse(const char *name)
{
    for (int wiring = 0; wiring < WIRINGS; wiring++) {
        if (strcasecmp(name, names[wiring]) == 0)
            return wiring;
    }
    return -EINVAL;
}

uint32_t gn_wiring_capacity(enum wiring wiring)
{
    /* The chain must stop twice the capacity, and any larger grid would exceed SPLITTERS_MAX. */
    return wiring == WIRING_GRID ? 16384 : CAPACITY_MAX;
}

static uint32_t ceil_sqrt(uint32_t n)
{
    uint32_t below = 0; /* the greatest root whose square is less than n */

    for (uint32_t bit = 1U << 15; bit != 0; bit /= 2) {
        if ((below + bit) * (below + bit) < n)
            below += bit;
    }
    return below + 1;
}

static struct stage grid_stage(uint32_t n)
{
    return (struct stage){.side = n};
}

/* A side of sqrt(6n) and trees of sqrt(1.5n) use the fewest splitters per participant stopped. */
static struct stage tight_stage(uint32_t n)
{
    struct stage stage = {.side = ceil_sqrt(6 * n), .tree = ceil_sqrt((3 * n + 1) / 2)};

    if (n <= stage.side)
        return grid_stage(n);

    /* Make the trees as small as possible without letting more of them be overloaded. */
    uint32_t excess = n - stage.side;

    stage.tree = excess / (excess / stage.tree + 1) + 1;

    struct stage rest = grid_stage(n - gn_stage_stops(stage, n));

    if (gn_stage_size(grid_stage(n)) <= gn_stage_size(stage) + gn_stage_size(rest))
        return grid_stage(n);
    return stage;
}

static void append(struct link_size *size, struct stage *table, struct stage stage)
{
    if (table != NULL)
        table[size->stages] = stage;
    size->stages++;
    size->splitters += gn_stage_size(stage);
    size->depth += gn_stage_depth(stage);
}

struct link_size gn_wiring_link(enum wiring wiring, uint32_t n, struct stage *table)
{
    struct link_size size = {0};

    if (wiring == WIRING_GRID) {
        append(&size, table, grid_stage(n));
    } else if (wiring == WIRING_PAPER) {
        uint32_t r = ceil_sqrt(n);

        while (size.stages < r)
            append(&size, table, (struct stage){.side = 2 * r, .tree = r});
    } else {
        while (n != 0) {
            struct stage stage = tight_stage(n);

            append(&size, table, stage);
            n -= gn_stage_stops(stage, n);
        }
    }
    return size;
}

static uint32_t links_for(uint32_t k)
{
    uint32_t links = 1;

    while (1U << (links - 1) < k)
        links++;
    return links;
}

uint64_t gn_wiring_bound(enum wiring wiring, uint32_t k)
{
    uint64_t bound = 0;

    for (uint32_t link = 0; link < links_for(k); link++)
        bound += gn_wiring_link(wiring, 1U << link, NULL).splitters;
    return bound;
}

int gn_wiring_chain(enum wiring wiring, uint32_t k, struct chain *chain)
{
    uint32_t stages = 0;

    if (k > 2 * gn_wiring_capacity(wiring))
        return -EINVAL;
    *chain = (struct chain){.links = links_for(k)};
    chain->stage = malloc(STAGES_MAX * sizeof(struct stage));
    if (chain->stage == NULL)
        return -ENOMEM;
    for (uint32_t link = 0; link < chain->links; link++) {
        stages += gn_wiring_link(wiring, 1U << link, chain->stage + stages).stages;
        chain->link_stages[link] = stages;
    }
    /* Within its capacity, every wiring fits the format. */
    gn_chain_measure(chain);
    return 0;
}
