/* getname plan K */
#include <inttypes.h>
#include <stdio.h>
#include <sysexits.h>

#include "commands/commands.h"

/* Far above any pool's capacity, so that the network's growth can be studied. */
enum { PLAN_MAX = 1 << 20 };

int action_plan(const struct options *options)
{
    uint32_t k = (uint32_t)options_number("K", options->operand, 1, PLAN_MAX);
    const char *wiring = gn_wiring_name(options->wiring);
    struct link_size link = gn_wiring_link(options->wiring, k, NULL);
    uint64_t bound = gn_wiring_bound(options->wiring, options->walk ? k : 2 * k);

    if (options->output == OUTPUT_JSON) {
        printf("{\"participants\": %" PRIu32 ", \"wiring\": \"%s\", \"stages\": %" PRIu32
               ", \"splitters\": %" PRIu64 ", \"depth\": %" PRIu64 ", \"bound\": %" PRIu64 "}\n",
               k, wiring, link.stages, link.splitters, link.depth, bound);
        return EX_OK;
    }
    printf("participants  %" PRIu32 "\n", k);
    printf("wiring        %s\n", wiring);
    printf("stages        %" PRIu32 " in one link that stops them all\n", link.stages);
    printf("splitters     %" PRIu64 " in that link\n", link.splitters);
    printf("depth         %" PRIu64 " on its longest route\n", link.depth);
    printf("bound         %" PRIu64 ": every name is below this, even if all collide\n", bound);
    return EX_OK;
}
