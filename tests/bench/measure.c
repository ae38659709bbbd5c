#include "measure.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "os/procfs.h"
#include "parts.h"
#include "sandbox.h"

enum { ROUNDS = 21, DUEL_ROUNDS = 201, WORKS_MAX = 8, BATCH_NS = 5000000 };

static double read_clock(clockid_t clock)
{
    struct timespec now;

    must(clock_gettime(clock, &now) == 0);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

double now_ns(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

double cpu_ns(pid_t pid)
{
    clockid_t clock;

    must(clock_getcpuclockid(pid, &clock) == 0);
    return read_clock(clock);
}

bool patient(double start, int seconds)
{
    usleep(1000);
    return now_ns() - start < seconds * 1e9;
}

void await_sleep(pid_t pid)
{
    struct procfs_stat stat;

    while (gn_procfs_stat(pid, &stat) == 0 && stat.state != 'S' && stat.state != 'Z')
        usleep(200);
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double quantile(double *samples, int count, double fraction)
{
    qsort(samples, (size_t)count, sizeof(*samples), ascending);
    return samples[(int)(fraction * (count - 1))];
}

void emit(const char *measure, const char *subject, int size, double value)
{
    printf("%s\t%s\t%d\t%.10g\n", measure, subject, size, value);
    fflush(stdout);
}

static double time_batch(const struct work *work, long times)
{
    double start = now_ns();

    work->run(work, times);
    return now_ns() - start;
}

static void take_turns(const struct work *works, int count, int rounds, double ns[][DUEL_ROUNDS])
{
    long times[WORKS_MAX];

    for (int i = 0; i < count; i++) {
        time_batch(&works[i], 1);
        for (times[i] = 1; time_batch(&works[i], times[i]) < BATCH_NS;)
            times[i] *= 2;
    }
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < count; i++)
            ns[i][round] = time_batch(&works[i], times[i]) / (double)times[i];
    }
}

void race(const char *measure, const struct work *works, int count)
{
    double ns[WORKS_MAX][DUEL_ROUNDS];
    int rounds = scaled(ROUNDS);

    take_turns(works, count, rounds, ns);
    for (int i = 0; i < count; i++)
        emit(measure, works[i].subject, works[i].holders, quantile(ns[i], rounds, 0.5));
}

void duel(const char *measure, const struct work works[2])
{
    double ns[2][DUEL_ROUNDS];
    double ratios[DUEL_ROUNDS];
    int rounds = scaled(DUEL_ROUNDS);

    take_turns(works, 2, rounds, ns);
    for (int round = 0; round < rounds; round++)
        ratios[round] = ns[0][round] / ns[1][round];
    for (int i = 0; i < 2; i++)
        emit(measure, works[i].subject, works[i].holders, quantile(ns[i], rounds, 0.5));
    emit(measure, "ratio", works[0].holders, quantile(ratios, rounds, 0.5));
}
