/* What the order of the queue and a large share cost a caller. */
#include <errno.h>

#include "internal.h"
#include "measure.h"
#include "parts.h"
#include "sandbox.h"

enum { ROUNDS = 201, WAITERS = 3000, ITEMS = 10000 };

/* The waiters belong to three made-up users, of whom the last has half as many as the others. */
static const uint32_t users[] = {1, 2, 1, 2, 3};

static const struct way {
    const char *subject;
    enum order order;
    int priority;
    uint32_t user;
} ways[] = {
    {"plain", ORDER_ARRIVAL, GETNAME_PRIORITY_NORMAL, 4},
    {"priority", ORDER_ARRIVAL, GETNAME_PRIORITY_HIGH, 4},
    {"first-turn", ORDER_USERS, GETNAME_PRIORITY_NORMAL, 4},
    {"later-turn", ORDER_USERS, GETNAME_PRIORITY_NORMAL, 3},
};

static struct getname_request *make_request(const char *list, int share, int priority)
{
    struct getname_request *request;

    must(getname_request_new(&request) == 0 && getname_request_set_values(request, list) == 0 &&
         getname_request_set_share(request, share) == 0 &&
         getname_request_set_priority(request, priority) == 0);
    return request;
}

static struct getname *open_as(uint32_t user)
{
    struct getname *g = getname_contender.open();

    g->wait.member.knows_user = true;
    g->wait.member.user = user;
    return g;
}

static void take_item(int member)
{
    must(getname_take(open_as(users[(size_t)member % COUNT(users)]), make_request("a", 0, 0), -1) ==
         1);
}

static void time_join(const struct way *way, struct header *header, double *whole, double *join)
{
    struct getname_request *request = make_request("a", 0, way->priority);

    /* As a reload would, but without waking every waiter. */
    header->order = way->order;

    double start = now_ns();
    struct getname *g = open_as(way->user);
    double opened = now_ns();

    must(getname_wait(g, request, 0) == -EINPROGRESS);
    *join = now_ns() - opened;
    *whole = *join + opened - start;
    getname_close(g);
    getname_request_free(request);
}

void bench_joining(void)
{
    static double whole[COUNT(ways)][ROUNDS];
    static double join[COUNT(ways)][ROUNDS];
    pid_t daemon = sandbox_start_daemon(setup.getnamed);
    struct header *header = open_as(0)->core.segment.view.header;
    struct crowd crowd = {0};

    while (crowd.size < 1 + scaled(WAITERS))
        await_sleep(crowd_add(&crowd, take_item));
    await_rest(daemon);
    for (int round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < COUNT(ways); i++)
            time_join(&ways[i], header, &whole[i][round], &join[i][round]);
    }
    for (size_t i = 0; i < COUNT(ways); i++) {
        emit("open-join", ways[i].subject, scaled(WAITERS), quantile(whole[i], ROUNDS, 0.5));
        emit("join", ways[i].subject, scaled(WAITERS), quantile(join[i], ROUNDS, 0.5));
    }
    sandbox_kill(daemon);
    crowd_kill(&crowd);
}

static void time_long_list(const char *subject, int share)
{
    struct getname_request *beside = make_request("other", share, 0);
    struct getname_request *request = make_request("1..10000", 0, 0);
    struct getname *holder = getname_contender.open();
    struct getname *g = getname_contender.open();
    double times[21];

    must(getname_take(holder, beside, 0) == 1);
    for (size_t round = 0; round < COUNT(times); round++) {
        double start = now_ns();

        must(getname_take(g, request, 0) == 1 && getname_release(g) == 0);
        times[round] = now_ns() - start;
    }
    emit("long-list", subject, ITEMS, quantile(times, COUNT(times), 0.5));
    getname_close(g);
    getname_close(holder);
    getname_request_free(request);
    getname_request_free(beside);
}

void bench_large_share(void)
{
    time_long_list("alone", 0);
    time_long_list("sharer", SHARE_MAX);
}
