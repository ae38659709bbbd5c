/* Queues that are never empty: workers loop on jobs and keep their handles. No daemon runs. */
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

enum { WORKERS = 8, PATIENCE_SECONDS = 10, WARM_UP_US = 1000000, BUSY_SECONDS = 5, TRIALS = 7 };
enum { SERVED = 1 << 8 }; /* the waiter that is not a worker has got its name */

static struct {
    _Atomic long jobs;
    _Atomic unsigned names; /* a bit for each name that a worker has taken, and SERVED */
} * board;

static const struct gate *gate;
static int max;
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

void bench_busy(void)
{
    board = sandbox_share(sizeof(*board));
    max = scaled(100);
    job_us = 50000;
    for (gate = gates; gate < gates + GATES; gate++) {
        struct crowd workers = {0};

        gate->reset(max);
        while (workers.size < 4 * max)
            crowd_add(&workers, work_at_gate);
        usleep(WARM_UP_US);

        double cpu = crowd_cpu_ns(&workers);
        double start = now_ns();
        long before = board->jobs;

        sleep((unsigned)scaled(BUSY_SECONDS));

        double jobs = (double)(board->jobs - before);
        double rate = jobs / (now_ns() - start) * 1e9;

        emit("busy-cpu", gate->name, max, (crowd_cpu_ns(&workers) - cpu) / jobs);
        emit("busy-rate", gate->name, max, rate);
        emit("busy-percent", gate->name, max, 100 * rate / (max * 1e6 / job_us));
        crowd_kill(&workers);
    }
}

static void work(int member)
{
    struct getname *g = getname_contender.open();

    (void)member;
    for (;;) {
        int name = getname_acquire_below(g, max, -1);

        must(name >= 0);
        board->names |= 1U << name;
        usleep(job_us);
        must(getname_release(g) == 0);
    }
}

static void start_workers(struct crowd *workers, int slots, unsigned job_ms)
{
    max = slots;
    job_us = job_ms * 1000;
    for (int i = 0; i < WORKERS; i++)
        await_sleep(crowd_add(workers, work));
}

static double time_until_taken(unsigned names, double start)
{
    while ((board->names & names) != names) {
        if (!patient(start, PATIENCE_SECONDS))
            return start - now_ns();
    }
    return now_ns() - start;
}

/* Each trial has another delay, so that the kills fall at different times between two sweeps. */
static void emit_worst(const char *measure, double (*trial)(unsigned delay_us))
{
    double worst = 0;

    for (int i = 0; i < scaled(TRIALS) && worst >= 0; i++) {
        board = sandbox_share(sizeof(*board));
        sandbox_clear();

        double time = trial(300000 + (unsigned)i * 61000);

        if (time < 0 || time > worst)
            worst = time;
    }
    emit(measure, "getname", WORKERS, worst);
}

/* Two of four names have holders that are killed. How long until workers have had both? */
static double lose_holders(unsigned delay_us)
{
    struct crowd holders = {0};
    struct crowd workers = {0};

    crowd_grow(&holders, 2, take_name, ONE_BY_ONE);
    start_workers(&workers, 4, 5);
    usleep(delay_us);
    must((board->names & 0x3) == 0);

    double start = now_ns();

    crowd_kill(&holders);

    double time = time_until_taken(0x3, start);

    crowd_kill(&workers);
    return time;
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
    board->names |= SERVED;
}

/* The workers pass name 1 around, while one waiter can use only 0, whose holder is killed. */
static double strand(unsigned delay_us)
{
    struct crowd holder = {0};
    struct crowd others = {0};

    crowd_grow(&holder, 1, take_name, ONE_BY_ONE);
    start_workers(&others, 2, 5);
    await_sleep(crowd_add(&others, wait_for_0));
    usleep(delay_us);

    double start = now_ns();

    crowd_kill(&holder);

    double time = time_until_taken(SERVED, start);

    crowd_kill(&others);
    return time;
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
static double interrupt(unsigned delay_us)
{
    struct crowd crowd = {0};

    start_workers(&crowd, 1, 50);
    usleep(delay_us);

    double start = now_ns();

    crowd_add(&crowd, wait_under_timer);

    double time = time_until_taken(SERVED, start);

    crowd_kill(&crowd);
    return time;
}

void bench_dead_holders(void)
{
    emit_worst("dead-holders", lose_holders);
}

void bench_stranded(void)
{
    emit_worst("stranded", strand);
}

void bench_interrupted(void)
{
    emit_worst("interrupted", interrupt);
}
