/* The oracle's judge of bounded calls: of "full", of order, of wake-ups, of delay and of cost. */
#ifndef GETNAME_TESTS_WAITING_H
#define GETNAME_TESTS_WAITING_H

#include "scenario.h"

void waiting_reset(const struct scenario *scenario);
void waiting_track(void);
void waiting_started(void);

/* Told of every acquire, and of its end once the books show what it took. */
void waiting_acquiring(int thread, bool bounded);
void waiting_acquired(int thread, int result);
/* The settings are about to change. */
void waiting_reloading(void);
/* Told while the books still show what it holds. */
void waiting_killed(int thread);
/* Nobody can run, nor will for so long. */
void waiting_stalled(int64_t ms);
void waiting_time_passed(void);
void waiting_final(void);

/* For each bounded call since the last bar, rounded up; 0 if there was none. */
struct cost {
    uint64_t system_calls;
    uint64_t steps;
};

struct cost waiting_cost(void);

#endif
