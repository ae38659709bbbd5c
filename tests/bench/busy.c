/* Queues that never rest: workers loop on jobs with handles that last, and there is no daemon. */
#include <errno.h>
#include <getname.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/time.h>
#include <unistd.h>

#include "crowd.h"
#include "gate.h"
#include "measure.h"
#include "parts.h"
#include "sandbox.h"

enum { WORKERS = 8, PATIENCE_SECONDS = 10, WARM_UP_US = 1000000, BUSY_SECONDS = 5 };

static struct {
    _Atomic long jobs;
    _Atomic unsigned names; /* a bit for each that has been taken */
    _Atomic bool served;
} * board;

static const struct gate *gate;
static int cap;
static unsigned job_us;

static void work_at_gate(int member)
{
    gate->join(member);
    for (;; board->jobs++) {
        gate->enter();
        usleep(job_us);
        gate->leave();
    }
}

static double crowd_cpu_ns(const struct crowd *crowd)
{
    double sum = 0;

    for (int i = 0; i < crowd->size; i++)
        sum += cpu_ns(crowd->pids[i]);
    return sum;
}

void bench_busy(void)
{
    board = sandbox_share(sizeof(*board));
    cap = scaled(100);
    job_us = 50000;
    for (gate = gates; gate < gates + GATES; gate++) {
        struct crowd workers = {0};

        gate->reset(cap);
        while (workers.size < 4 * cap)
            crowd_add(&workers, work_at_gate);
        usleep(WARM_UP_US);

        double cpu = crowd_cpu_ns(&workers);
        double start = now_ns();
        long before = board->jobs;

        sleep((unsigned)scaled(BUSY_SECONDS));

        double jobs = (double)(board->jobs - before);
        double rate = jobs / (now_ns() - start) * 1e9;

        emit("busy-cpu", gate->name, cap, (crowd_cpu_ns(&workers) - cpu) / jobs);
        emit("busy-rate", gate->name, cap, rate);
        emit("busy-percent", gate->name, cap, 100 * rate / (cap * 1e6 / job_us));
        crowd_kill(&workers);
    }
}

static void work(int member)
{
    struct getname *g = getname_contender.open();

    (void)member;
    for (;;) {
        int name = getname_acquire_below(g, cap, -1);

        must(name >= 0);
        board->names |= 1U << name;
        usleep(job_us);
        must(getname_release(g) == 0);
    }
}

static void start_workers(struct crowd *workers, int places, unsigned job_ms)
{
    board = sandbox_share(sizeof(*board));
    cap = places;
    job_us = job_ms * 1000;
    while (workers->size < WORKERS)
        crowd_add(workers, work);
    usleep(WARM_UP_US);
}

/* Two of four names have holders that are killed. How long until workers have had both? */
void bench_dead_holders(void)
{
    struct crowd holders = {0};
    struct crowd workers = {0};

    crowd_grow(&holders, 2, take_name, false);
    start_workers(&workers, 4, 5);
    must(board->names == 0xc);

    double start = now_ns();

    crowd_kill(&holders);
    while (board->names != 0xf && patient(start, PATIENCE_SECONDS))
        continue;
    emit("dead-holders", "getname", WORKERS, (board->names == 0xf ? 1 : -1) * (now_ns() - start));
    crowd_kill(&workers);
}

static void time_service(const char *measure, double start)
{
    while (!board->served && patient(start, PATIENCE_SECONDS))
        continue;
    emit(measure, "getname", WORKERS, (board->served ? 1 : -1) * (now_ns() - start));
}

static void wait_for_0(int member)
{
    struct getname *g = getname_contender.open();
    int name;

    (void)member;
    do
        name = getname_acquire_below(g, 1, -1);
    while (name == -EINTR);
    must(name == 0);
    board->served = true;
}

/* The workers pass name 1 around, while one waiter can use only 0, whose holder is killed. */
void bench_stranded(void)
{
    struct crowd holder = {0};
    struct crowd others = {0};

    crowd_grow(&holder, 1, take_name, false);
    start_workers(&others, 2, 5);
    await_sleep(crowd_add(&others, wait_for_0));
    usleep(WARM_UP_US);

    double start = now_ns();

    crowd_kill(&holder);
    time_service("stranded", start);
    crowd_kill(&others);
}

static void tick(int number)
{
    (void)number;
}

static void wait_under_timer(int member)
{
    const struct sigaction action = {.sa_handler = tick, .sa_flags = SA_RESTART};
    const struct itimerval timer = {{0, 100000}, {0, 100000}};

    must(sigaction(SIGALRM, &action, NULL) == 0 && setitimer(ITIMER_REAL, &timer, NULL) == 0);
    wait_for_0(member);
}

/* A turn comes after 400 ms, to a waiter that is interrupted every 100 ms. */
void bench_interrupted(void)
{
    struct crowd crowd = {0};

    start_workers(&crowd, 1, 50);

    double start = now_ns();

    crowd_add(&crowd, wait_under_timer);
    time_service("interrupted", start);
    crowd_kill(&crowd);
}
