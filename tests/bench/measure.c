#include "measure.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "os/file.h"
#include "os/procfs.h"
#include "parts.h"
#include "sandbox.h"

enum { ROUNDS = 21, WORKS_MAX = 8, BATCH_NS = 5000000 };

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

double crowd_cpu_ns(const struct crowd *crowd)
{
    double sum = 0;

    for (int i = 0; i < crowd->size; i++)
        sum += cpu_ns(crowd->pids[i]);
    return sum;
}

double proc_number(pid_t pid, const char *file, const char *key)
{
    char text[4096];
    char path[48];

    snprintf(path, sizeof(path), "/proc/%d/%s", pid, file);
    must(gn_file_read(path, text, sizeof(text)) > 0 && strstr(text, key) != NULL);
    return strtod(strstr(text, key) + strlen(key), NULL);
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

void race(const char *measure, const struct work *works, int count)
{
    double ns[WORKS_MAX][ROUNDS];
    long times[WORKS_MAX];
    int rounds = scaled(ROUNDS);

    /* Warm each work up, and find how many repeats fill a batch. */
    for (int i = 0; i < count; i++) {
        time_batch(&works[i], 1);
        for (times[i] = 1; time_batch(&works[i], times[i]) < BATCH_NS;)
            times[i] *= 2;
    }
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < count; i++)
            ns[i][round] = time_batch(&works[i], times[i]) / (double)times[i];
    }
    for (int i = 0; i < count; i++)
        emit(measure, works[i].subject, works[i].holders, quantile(ns[i], rounds, 0.5));
}
