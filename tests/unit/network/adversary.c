#include "adversary.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "sandbox.h"

enum { OUT = ADVERSARY_SPLITTERS };

struct position {
    uint8_t at[ADVERSARY_SPLITTERS + 1]; /* how many have yet to pass each splitter */
    int most;
};

static uint8_t wires[ADVERSARY_SPLITTERS][DOWN + 1];
static void *memo;

/* Fills in `wires` by following the library's own routes. */
// NOLINTNEXTLINE(misc-no-recursion): as deep as the stage
static uint8_t trace(const struct stage *stage, struct route route)
{
    if (route.stage != 0)
        return OUT;

    uint32_t s = gn_route_splitter(stage, &route);

    must(s < gn_stage_size(*stage) && s < ADVERSARY_SPLITTERS);
    for (enum outcome wire = RIGHT; wire <= DOWN; wire++) {
        struct route next = route;

        gn_route_follow(stage, &next, wire);
        wires[s][wire] = trace(stage, next);
        must(wires[s][wire] > s);
    }
    return (uint8_t)s;
}

static int compare(const void *a, const void *b)
{
    return memcmp(a, b, ADVERSARY_SPLITTERS);
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the stage has splitters
static int best_from(struct position position)
{
    int s = 0;

    while (s < OUT && position.at[s] == 0)
        s++;
    if (s == OUT)
        return 0;

    struct position **known = tfind(&position, &memo, compare);
    int entrants = position.at[s];

    if (known != NULL)
        return (*known)->most;
    position.most = 0;
    /* At most one entrant stops, and neither wire takes them all, so a lone entrant stops. */
    for (int right = 0; right < entrants; right++) {
        for (int down = entrants - right - 1; down <= entrants - right && down < entrants; down++) {
            struct position next = position;

            next.at[s] = next.at[OUT] = 0;
            next.at[wires[s][RIGHT]] = (uint8_t)(next.at[wires[s][RIGHT]] + right);
            next.at[wires[s][DOWN]] = (uint8_t)(next.at[wires[s][DOWN]] + down);

            int through = next.at[OUT] + best_from(next);

            position.most = through > position.most ? through : position.most;
        }
    }

    struct position *copy = malloc(sizeof(*copy));

    must(copy != NULL);
    *copy = position;
    must(tsearch(copy, &memo, compare) != NULL);
    return position.most;
}

void adversary_play(struct stage stage, int entrants, int most[])
{
    trace(&stage, (struct route){0});
    for (int n = 0; n <= entrants; n++)
        most[n] = best_from((struct position){.at = {(uint8_t)n}});
    tdestroy(memo, free);
    memo = NULL;
}
