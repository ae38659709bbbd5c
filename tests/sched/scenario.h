/* A cast of threads with their scripts (script.h), and what may befall them. */
#ifndef GETNAME_TESTS_SCENARIO_H
#define GETNAME_TESTS_SCENARIO_H

#include "machine.h"
#include "oracle.h"
#include "spec.h"

#define BOUNDED_CALLS "tqid"
#define QUEUE_CALLS "qid"

struct role {
    struct spec spec;
    const struct getname_request *request;
    const char *calls;
};

struct scenario {
    struct rules rules;
    int threads;
    struct role roles[THREADS_MAX];
    struct spec settings[2]; /* of the pool, at first and after a reload */
    uint32_t capacity;
    uint32_t window;
    int rounds; /* of what follows the last bar, in a script that releases */
    int job_ms;
    bool store_buffers;
    /* At most so many: */
    int deaths;
    int timers;   /* times that the clock moves on although somebody can run */
    int switches; /* times that an exploration turns from a thread that can run; -1 for any */
};

/* Whether any script makes any of these calls. */
bool scenario_uses(const struct scenario *scenario, const char *calls);
/* Sets everything up, and runs each script as far as its last bar, or its first sleep. */
void scenario_start(const struct scenario *scenario);
/* Adds all that can change to the machine's state. */
void scenario_track(void);
bool scenario_runnable(int thread);
void scenario_kill(int thread);
/* As SIGSTOP does: the thread keeps its record locks, and is not asleep on its futex. */
void scenario_stop(int thread);
/* Lets time pass, whoever can run: up to the next timer, or with `leap` beyond all patience. */
void scenario_tick(bool leap);
/* For when nobody is runnable. Lets time pass if anybody sleeps; false if all have ended. */
bool scenario_unstall(void);

#endif
