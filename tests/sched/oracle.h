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
    /* Unless 0: what the run may cost from the last bar on, for each bounded call. */
    uint64_t system_calls;
    uint64_t steps;
};

struct scenario;

void oracle_reset(const struct scenario *scenario);
void oracle_track(void);
/* Everybody is at the last bar. */
void oracle_started(void);

void oracle_acquiring(int thread, bool bounded);
/* With a result of 0, the thread holds the picks of the want. */
void oracle_acquired(int thread, int result, const struct want *want);
void oracle_retrying(int s);
void oracle_routed(enum outcome outcome);
void oracle_releasing(int thread);
void oracle_released(int thread);
/* The second settings are in force, and whoever sleeps now must go by them. */
void oracle_reloaded(void);
void oracle_killed(int thread);
/* Everybody has ended. Sweeps, and checks that every unheld name can be had. Alters the pool. */
void oracle_final(void);

/* The living holder of a name, or -1. */
int oracle_holder(uint32_t name);
/* How many more holders with this share a value can take beside its living holders. */
uint32_t oracle_room(int32_t value, uint32_t share);
/* Whether a thread holds a name or is in a call. */
bool oracle_in_play(int thread);
int oracle_highest(void);

#endif
