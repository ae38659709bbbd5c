#include "settings.h"

#include "kernel.h"
#include "pool/text.h"
#include "protocol/queue.h"

static const struct scenario *scenario;
static struct spec specs[THREADS_MAX][2];

/* As pool/values.c counts: in steps of two, and odd while there are values. */
static uint32_t edition(int which)
{
    return 2 * (uint32_t)which + (scenario->settings[which].item_count != 0);
}

void settings_reset(const struct scenario *new_scenario)
{
    struct header *header = kernel_map(THREADS_MAX).view.header;

    scenario = new_scenario;
    header->ceiling = spec_ceiling(&scenario->settings[0]);
    header->pool_values = edition(0);
    header->order = scenario->settings[0].order;
    for (int i = 0; i < 2 * scenario->threads; i++)
        specs[i / 2][i % 2] =
            spec_in_pool(&scenario->roles[i / 2].spec, &scenario->settings[i % 2]);
}

void settings_reload(struct segment *segment)
{
    struct header *header = segment->view.header;
    uint32_t before = spec_ceiling(&scenario->settings[0]);
    uint32_t after = spec_ceiling(&scenario->settings[1]);

    shared_store(&header->ceiling, after != 0 && (before == 0 || after < before) ? after : before);
    shared_store(&header->pool_values, edition(1));
    shared_store(&header->ceiling, after);
    shared_fence();
    oracle_reloaded();
    gn_queue_wake_all(segment);
}

const struct spec *settings_spec(int thread, int which)
{
    return &specs[thread][which];
}

int settings_in_force(void)
{
    return (int)kernel_map(THREADS_MAX).view.header->pool_values / 2;
}

int gn_pool_values_parse(const struct segment *segment, struct pool_values *pool_values,
                         struct items *values)
{
    /* No step of its own: the library has just read the edition, and will read it again. */
    const struct spec *settings = &scenario->settings[settings_in_force()];

    (void)segment;
    pool_values->max = settings->max != INT32_MAX ? settings->max : 0;
    for (uint32_t i = 0; i < settings->item_count; i++)
        gn_items_add(values, &settings->items[i], 1);
    return 0;
}
