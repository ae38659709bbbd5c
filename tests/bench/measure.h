/* Timing, and the output: lines of "measure, subject, holders, value", with tabs between. */
#ifndef GETNAME_BENCH_MEASURE_H
#define GETNAME_BENCH_MEASURE_H

#include <sys/types.h>

#include "contender.h"

double now_ns(void);
/* Sorts the samples. */
double quantile(double *samples, int count, double fraction);
void emit(const char *measure, const char *subject, int holders, double value);

struct work {
    const char *subject;
    void (*run)(const struct work *work, long times);
    const struct contender *contender;
    void *handle;
    int holders;
};

/* Emits each work's median time in ns. The works take turns, so that noise hits all alike. */
void race(const char *measure, const struct work *works, int count);

/* The benchmarks. */
void bench_churn(const struct contender *const *contenders, int count);
void bench_commands(const char *getname);
void bench_compactness(void);
void bench_handover(pid_t daemon, int holders);
void bench_idle(pid_t daemon, int holders);
/* Waits until the daemon has gone quiet. */
void await_rest(pid_t daemon);

#endif
