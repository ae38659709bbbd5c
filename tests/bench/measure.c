#include "measure.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { ROUNDS = 21, WORKS_MAX = 8, BATCH_NS = 5000000 };

double now_ns(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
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

void emit(const char *measure, const char *subject, int holders, double value)
{
    printf("%s\t%s\t%d\t%.10g\n", measure, subject, holders, value);
    fflush(stdout);
}

static double time_batch(const struct work *work, long times)
{
    double start = now_ns();

    work->run(work, times);
    return now_ns() - start;
}

void race(const char *measure, const struct work *works, int count)
{
    double samples[WORKS_MAX][ROUNDS];
    long times[WORKS_MAX];

    for (int i = 0; i < count; i++) {
        time_batch(&works[i], 1);
        for (times[i] = 1; time_batch(&works[i], times[i]) < BATCH_NS;)
            times[i] *= 2;
    }
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < count; i++)
            samples[i][round] = time_batch(&works[i], times[i]) / (double)times[i];
    }
    for (int i = 0; i < count; i++)
        emit(measure, works[i].subject, works[i].holders, quantile(samples[i], ROUNDS, 0.5));
}
