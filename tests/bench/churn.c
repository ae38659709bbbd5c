/* Two processes, a core each, acquiring and releasing as fast as they can. */
#include <sched.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

#include "measure.h"
#include "parts.h"
#include "sandbox.h"

enum { ROUNDS = 41, ROUND_NS = 20000000, BATCH = 64, SAMPLES = 1000 };

static struct {
    _Atomic int arrived;
    double rates[CONTENDERS][ROUNDS][2];
    double singles[CONTENDERS][ROUNDS][2][SAMPLES];
} * board;

static void pin(int side)
{
    cpu_set_t allowed;
    cpu_set_t one;
    size_t cpu = 0;

    must(sched_getaffinity(0, sizeof(allowed), &allowed) == 0 && CPU_COUNT(&allowed) >= 2);
    for (int skip = side; !CPU_ISSET(cpu, &allowed) || skip-- > 0;)
        cpu++;
    CPU_ZERO(&one);
    CPU_SET(cpu, &one);
    must(sched_setaffinity(0, sizeof(one), &one) == 0);
}

static void pair(const struct contender *contender, void *handle)
{
    must(contender->acquire(handle) >= 0 && contender->release(handle) == 0);
}

/* The process that finishes first goes on working, so that the other is never measured alone. */
static void meet(const struct contender *contender, void *handle)
{
    static int meetings;

    meetings++;
    for (board->arrived++; board->arrived < 2 * meetings;)
        pair(contender, handle);
}

/* Returns the pairs made in a nanosecond, and then times some one by one. */
static double churn(const struct contender *contender, double singles[SAMPLES])
{
    void *handle = contender->open();
    double pairs = 0;

    meet(contender, handle);

    double start = now_ns();

    while (now_ns() - start < ROUND_NS) {
        for (int i = 0; i < BATCH; i++)
            pair(contender, handle);
        pairs += BATCH;
    }

    double rate = pairs / (now_ns() - start);

    meet(contender, handle);
    for (int i = 0; i < SAMPLES; i++) {
        start = now_ns();
        pair(contender, handle);
        singles[i] = now_ns() - start;
    }
    meet(contender, handle);
    contender->close(handle);
    return rate;
}

/* The contenders take turns, since the cost of sharing a line drifts as a host moves its cores. */
static _Noreturn void play(int side)
{
    pin(side);
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < CONTENDERS; i++)
            board->rates[i][round][side] = churn(contenders[i], board->singles[i][round][side]);
    }
    _exit(0);
}

void bench_churn(void)
{
    pid_t sides[2];
    int status;

    board = sandbox_share(sizeof(*board));
    contenders_set_up();
    for (int side = 0; side < 2; side++) {
        sides[side] = sandbox_fork();
        if (sides[side] == 0)
            play(side);
    }
    for (int side = 0; side < 2; side++)
        must(waitpid(sides[side], &status, 0) == sides[side] && status == 0);
    for (int i = 0; i < CONTENDERS; i++) {
        double means[ROUNDS];

        /* From the two rates together, since one side may get more turns than the other. */
        for (int round = 0; round < ROUNDS; round++)
            means[round] = 2 / (board->rates[i][round][0] + board->rates[i][round][1]);
        emit("churn", contenders[i]->name, 0, quantile(means, ROUNDS, 0.5));
        emit("churn-p99.9", contenders[i]->name, 0,
             quantile((double *)board->singles[i], ROUNDS * 2 * SAMPLES, 0.999));
    }
    contenders_tear_down();
}
