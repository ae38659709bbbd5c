/* The benchmarks. Each is one part of `make bench`. */
#ifndef GETNAME_BENCH_PARTS_H
#define GETNAME_BENCH_PARTS_H

#include <sys/types.h>

extern struct setup {
    const char *getname;
    const char *getnamed;
    const char *static_getname; /* may be NULL */
    int shrink;
} setup;

/* The size of a crowd, or a number of rounds: less in a trial run, and at least 1. */
int scaled(int size);

/* names.c, churn.c, commands.c, compactness.c */
void bench_names(void);
void bench_uncapped(void);
void bench_paused(void);
void bench_churn(void);
void bench_commands(void);
void bench_kept(void);
void bench_queued_commands(void);
void bench_compactness(void);

/* busy.c: queues that are never empty. */
void bench_busy(void);
void bench_dead_holders(void);
void bench_stranded(void);
void bench_interrupted(void);

/* crowded.c: thousands of waiters or holders. */
void bench_growth(void);
void bench_idle_waiters(void);
void bench_burst(void);
void bench_dead_waiters(void);
void bench_full_pool(void);
void bench_handles(void);

/* killed.c */
void bench_killed(void);

/* joining.c */
void bench_joining(void);
void bench_large_share(void);

/* daemon.c, for bench_names(). */
void bench_handover(pid_t daemon, int holders);
void bench_idle(pid_t daemon, int holders);
/* Waits until the daemon has gone quiet. */
void await_rest(pid_t daemon);

#endif
