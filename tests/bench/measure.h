/* Timing, and the output: lines of "measure, subject, size, value", with tabs between. */
#ifndef GETNAME_BENCH_MEASURE_H
#define GETNAME_BENCH_MEASURE_H

#include <stdbool.h>
#include <sys/types.h>

#include "contender.h"
#include "crowd.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

double now_ns(void);
/* The CPU time of a process; of this one, for 0. */
double cpu_ns(pid_t pid);
double crowd_cpu_ns(const struct crowd *crowd);
/* The number after `key` in a file of /proc/PID. */
double proc_number(pid_t pid, const char *file, const char *key);
/* For a loop that waits: sleeps 1 ms, and returns false from `seconds` after `start` on. */
bool patient(double start, int seconds);
/* Waits until a child sleeps, as in a queue, or has ended. */
void await_sleep(pid_t pid);

/* Sorts the samples. */
double quantile(double *samples, int count, double fraction);
/* A negative value says that the benchmark gave up after that long. */
void emit(const char *measure, const char *subject, int size, double value);

struct work {
    const char *subject;
    void (*run)(const struct work *work, long times);
    const struct contender *contender;
    void *handle;
    int holders;
};

/* Emits each work's median time in ns. The works take turns, so that noise hits all alike. */
void race(const char *measure, const struct work *works, int count);

#endif
