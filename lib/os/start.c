#include "os/start.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "os/file.h"
#include "os/procfs.h"
#include "os/self.h"

#define INITIAL_TIME_NS UINT64_C(0xeffffffa)
#define SHIFTED (UINT64_C(1) << 63) /* the rest is half the offset, in nanoseconds */
#define NS_PER_SECOND UINT64_C(1000000000)

static uint64_t own_clock(void)
{
    uint64_t time_ns = gn_self_namespace("time");
    char text[128];

    /*
     * timens_offsets describes our children's time namespace. That is also our own, unless
     * we have just created a new namespace.
     */
    if (time_ns == 0 || time_ns == INITIAL_TIME_NS ||
        time_ns != gn_self_namespace("time_for_children") ||
        gn_file_read("/proc/self/timens_offsets", text, sizeof(text)) < 0)
        return time_ns;

    char *next = strstr(text, "boottime");

    if (next == NULL)
        return time_ns;

    uint64_t seconds = (uint64_t)strtoll(next + strlen("boottime"), &next, 10);

    return SHIFTED | (seconds * NS_PER_SECOND + strtoull(next, NULL, 10)) / 2;
}

struct start gn_start_read(int32_t listed)
{
    struct procfs_stat stat;

    if (gn_procfs_stat(listed, &stat) < 0)
        return (struct start){0};
    return (struct start){stat.start, own_clock()};
}

/*
 * Sets *ns to the start time without the clock's offset; false if the offset is unknown.
 * With a negative offset the kernel's sum may have wrapped round, and this wraps it back.
 */
static bool since_boot(struct start start, uint64_t tick, uint64_t *ns)
{
    *ns = start.ticks * tick - ((start.clock & SHIFTED) != 0 ? start.clock * 2 : 0);
    return start.clock == 0 || start.clock == INITIAL_TIME_NS || (start.clock & SHIFTED) != 0;
}

enum start_match gn_start_compare(struct start a, struct start b)
{
    uint64_t tick = NS_PER_SECOND / (uint64_t)sysconf(_SC_CLK_TCK);
    uint64_t first;
    uint64_t second;

    if (a.ticks == 0 || b.ticks == 0)
        return START_UNKNOWN;
    if (a.ticks == b.ticks)
        return START_SAME;
    if (!since_boot(a, tick, &first) || !since_boot(b, tick, &second))
        return START_UNKNOWN;
    /* Each reading was rounded down by its own clock, so different clocks may differ by a tick. */
    return a.clock != b.clock && first - second + tick <= 2 * tick ? START_SAME : START_DIFFERENT;
}
