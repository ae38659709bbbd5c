/* The highest name that real processes get. run.sh adds what the scheduler forces. */
#include <getname.h>
#include <stddef.h>

#include "crowd.h"
#include "measure.h"
#include "parts.h"
#include "sandbox.h"

static unsigned flags;

static int take(void)
{
    struct getname *g;

    must(getname_open(&g, NULL, flags) == 0);
    return getname_acquire(g);
}

static int highest_name(int holders, enum arrival arrival)
{
    struct crowd crowd = {0};

    sandbox_clear();
    crowd_grow(&crowd, holders, take, arrival);

    int highest = crowd_highest(&crowd);

    crowd_kill(&crowd);
    return highest;
}

void bench_compactness(void)
{
    static const int sizes[] = {10, 32, 100, 320, 1000};

    for (int walk = 0; walk <= 1; walk++) {
        const char *subject = walk ? "walk" : "probe";

        flags = walk ? GETNAME_WALK : 0;
        for (size_t i = 0; i < COUNT(sizes) && sizes[i] <= scaled(1000); i++) {
            emit("one-at-a-time", subject, sizes[i], highest_name(sizes[i], ONE_BY_ONE));
            emit("at-once", subject, sizes[i], highest_name(sizes[i], ALL_AT_ONCE));
        }
    }
}
