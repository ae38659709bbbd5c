/* Two processes, a core each, acquiring and releasing as fast as they can. */
#include <sched.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "measure.h"
#include "sandbox.h"

enum { ROUNDS = 15, ROUND_NS = 40000000, BATCH = 256, SAMPLES = 200000 };

static struct {
    _Atomic int arrived;
    double means[2][ROUNDS];
    double singles[2][SAMPLES];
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

/* Whoever is ahead goes on churning, so that the other is never measured alone. */
static void meet(int meeting, const struct contender *contender, void *handle)
{
    for (board->arrived++; board->arrived < 2 * meeting;)
        pair(contender, handle);
}

static _Noreturn void churn(int side, const struct contender *contender)
{
    void *handle = contender->open();

    pin(side);
    meet(1, contender, handle);
    for (int round = 0; round < ROUNDS; round++) {
        double start = now_ns();
        long pairs = 0;

        for (; now_ns() - start < ROUND_NS; pairs += BATCH) {
            for (int i = 0; i < BATCH; i++)
                pair(contender, handle);
        }
        board->means[side][round] = (now_ns() - start) / (double)pairs;
    }
    meet(2, contender, handle);
    for (int i = 0; i < SAMPLES; i++) {
        double start = now_ns();

        pair(contender, handle);
        board->singles[side][i] = now_ns() - start;
    }
    meet(3, contender, handle);
    contender->close(handle);
    _exit(0);
}

void bench_churn(const struct contender *contender)
{
    pid_t sides[2];
    int status;

    board = mmap(NULL, sizeof(*board), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    must(board != MAP_FAILED);
    for (int side = 0; side < 2; side++) {
        sides[side] = sandbox_fork();
        if (sides[side] == 0)
            churn(side, contender);
    }
    for (int side = 0; side < 2; side++)
        must(waitpid(sides[side], &status, 0) == sides[side] && status == 0);

    /* From the two rates together, since one side may get more turns than the other. */
    double means[ROUNDS];

    for (int round = 0; round < ROUNDS; round++)
        means[round] = 2 / (1 / board->means[0][round] + 1 / board->means[1][round]);
    emit("churn", contender->name, 0, quantile(means, ROUNDS, 0.5));
    emit("churn-p99.9", contender->name, 0, quantile((double *)board->singles, 2 * SAMPLES, 0.999));
    munmap(board, sizeof(*board));
}
