/* The linker's --wrap sends the library's calls here; see tests/local.mk. */
#include "fixture.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "os/user.h"
#include "os/wait.h"
#include "pool/values.h"
#include "protocol/queue.h"
#include "unit.h"

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
int64_t __real_gn_clock_ms(void);
int64_t __wrap_gn_clock_ms(void);
int64_t __real_gn_realtime_ms(void);
int64_t __wrap_gn_realtime_ms(void);
int __real_gn_port_busy(uint16_t port);
int __wrap_gn_port_busy(uint16_t port);

static _Atomic int64_t *stopped_at; /* shared with children; NULL while the clocks run */
static int (*port_test)(uint16_t port);

int64_t __wrap_gn_clock_ms(void)
{
    return stopped_at != NULL ? *stopped_at : __real_gn_clock_ms();
}

int64_t __wrap_gn_realtime_ms(void)
{
    return stopped_at != NULL ? *stopped_at : __real_gn_realtime_ms();
}

int __wrap_gn_port_busy(uint16_t port)
{
    return port_test != NULL ? port_test(port) : __real_gn_port_busy(port);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

void fixture_stop_clock(void)
{
    stopped_at = sandbox_share(sizeof(*stopped_at));
    *stopped_at = 1000000000;
}

void fixture_advance_clock(int64_t ms)
{
    *stopped_at += ms;
}

void fixture_test_ports_with(int (*busy)(uint16_t port))
{
    port_test = busy;
}

void fixture_new_pool(uint32_t capacity)
{
    unlink(sandbox_path(NULL));
    unit_create((struct pool_settings){.capacity = capacity});
}

void fixture_set_order(enum order order)
{
    struct getname *g = unit_open(0);

    g->core.segment.view.header->order = order;
    getname_close(g);
}

uint32_t fixture_user(int user)
{
    return gn_self_user() + (uint32_t)user;
}

void fixture_set_user(struct getname *g, int user)
{
    g->wait.member.knows_user = true;
    g->wait.member.user = fixture_user(user);
    gn_view_info(&g->core.segment.view, g->core.me.index)->uid = fixture_user(user);
}

void fixture_reload(uint32_t max, const char *values)
{
    struct address address = sandbox_address(NULL);
    struct pool_values pool_values = {.max = max};
    struct items items = {0};
    struct segment segment;
    struct pool pool;
    uint32_t ceiling = max;

    if (values != NULL) {
        must(gn_items_parse(&items, values) >= 0);
        snprintf(pool_values.values, sizeof(pool_values.values), "%s", values);
        if (ceiling == 0 || ceiling > items.count)
            ceiling = items.count;
        gn_items_free(&items);
    }
    must(gn_pool_visit(&pool, &segment, &address, O_RDWR) == 0);
    must(gn_pool_values_write(&segment, values != NULL ? &pool_values : NULL) == 0);
    shared_store(&segment.view.header->ceiling, ceiling);
    shared_fence();
    gn_queue_wake_all(&segment);
    gn_segment_unmap(&segment);
    gn_pool_close(&pool);
}
