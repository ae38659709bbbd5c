/* The judge: it hears of every call, keeps its own books, and fails the run on any breach. */
#ifndef GETNAME_TESTS_ORACLE_H
#define GETNAME_TESTS_ORACLE_H

#include "network/wiring.h"
#include "protocol/want.h"

/* The result of entering one splitter without stopping there, or of finding its value taken. */
enum { TURNED_AWAY = -1 };

struct rules {
    enum wiring wiring;
    bool probes;   /* somebody probes, which doubles the name bound */
    bool fair;     /* nobody may pass a sleeping waiter */
    bool dense;    /* names are below twice the most that were ever present at once */
    bool packed;   /* in the end, no name is free below one that was given after the last bar */
    bool one_shot; /* everybody enters splitter 0 once: check the paper's properties */
    /* Doors 1 to `pinned` stay closed, as if their holders were elsewhere. */
    uint32_t pinned;
    /* Unless 0: how long a wait may last, or a dead holder's name be away. */
    int64_t within_ms;
    /* Unless 0: what the run may cost from the last bar on, for each capped call. */
    uint64_t system_calls;
    uint64_t steps;
};

struct scenario;

void oracle_reset(const struct scenario *scenario);
void oracle_track(void);
/* Everybody is at the last bar. */
void oracle_started(void);

void oracle_acquiring(int thread, bool capped);
/* With a result of 0, the thread holds as many picks as it wishes for. */
void oracle_acquired(int thread, int result, const struct pick *picks);
void oracle_retrying(int s);
void oracle_routed(enum outcome outcome);
void oracle_releasing(int thread);
void oracle_released(int thread);
void oracle_killed(int thread);
/* Everybody has ended. Sweeps, and checks that every unheld name can be had. Alters the pool. */
void oracle_final(void);

/* The living holder of a name, or of a claim to a value; -1 if there is none. */
int oracle_holder(uint32_t name);
int oracle_claimant(uint64_t value);
/* Whether a thread holds a name or is in a call. */
bool oracle_in_play(int thread);
int oracle_highest(void);

#endif
