/* The highest name that real processes get. The scheduler supplies the lockstep figures. */
#include <fcntl.h>
#include <getname.h>
#include <stdio.h>

#include "crowd.h"
#include "measure.h"
#include "pool/pool.h"
#include "sandbox.h"

static unsigned flags;

static int take(void)
{
    struct getname *g;

    must(getname_open(&g, NULL, flags) == 0);
    return getname_acquire(g);
}

static int highest_name(enum wiring wiring, int holders, bool at_once)
{
    struct address address = sandbox_address(NULL);
    struct pool_settings settings = gn_create_defaults(&address.scope);
    struct crowd crowd = {0};
    struct pool pool;

    sandbox_clear();
    settings.blueprint.wiring = wiring;
    must(gn_pool_open(&pool, &address, O_RDWR, &settings) == 0);
    gn_pool_close(&pool);
    crowd_grow(&crowd, holders, take, at_once);

    int highest = crowd_highest(&crowd);

    crowd_kill(&crowd);
    return highest;
}

void bench_compactness(void)
{
    static const int sizes[] = {10, 32, 100, 320, 1000};

    for (enum wiring wiring = 0; wiring < WIRINGS; wiring++) {
        for (int walk = 0; walk <= 1; walk++) {
            char subject[32];

            snprintf(subject, sizeof(subject), "%s-%s", gn_wiring_name(wiring),
                     walk ? "walk" : "probe");
            flags = walk ? GETNAME_WALK : 0;
            for (size_t i = 0; i < sizeof(sizes) / sizeof(sizes[0]); i++) {
                uint32_t k = (uint32_t)(walk ? sizes[i] : 2 * sizes[i]);

                emit("one-at-a-time", subject, sizes[i], highest_name(wiring, sizes[i], false));
                emit("at-once", subject, sizes[i], highest_name(wiring, sizes[i], true));
                emit("bound", subject, sizes[i], (double)gn_wiring_bound(wiring, k));
            }
        }
    }
}
