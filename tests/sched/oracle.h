/* The judge: it hears of every call, keeps its own books, and fails the run on any breach. */
#ifndef GETNAME_TESTS_ORACLE_H
#define GETNAME_TESTS_ORACLE_H

#include "network/wiring.h"

/* The result of entering one splitter without stopping there. */
enum { TURNED_AWAY = -1 };

struct rules {
    enum wiring wiring;
    uint32_t cap;
    bool probes;   /* somebody probes, which doubles the name bound */
    bool fair;     /* nobody may pass a sleeping waiter */
    bool dense;    /* names are below twice the most that were ever present at once */
    bool packed;   /* in the end, no name is free below one that was given after the last bar */
    bool one_shot; /* everybody enters splitter 0 once: check the paper's properties */
    /* Doors 1 to `pinned` stay closed, as if their holders were elsewhere. */
    uint32_t pinned;
};

void oracle_reset(const struct rules *new_rules, int count);
void oracle_track(void);
/* Everybody is at the last bar. */
void oracle_started(void);

void oracle_acquiring(int thread, bool capped);
void oracle_acquired(int thread, int result);
void oracle_retrying(int s);
void oracle_routed(enum outcome outcome);
void oracle_releasing(int thread);
void oracle_released(int thread);
void oracle_killed(int thread);
/* Nobody can run, and somebody sleeps. */
void oracle_stalled(void);
/* Everybody has ended. Sweeps, and checks that every unheld name can be had. Alters the pool. */
void oracle_final(void);

int oracle_highest(void);

#endif
