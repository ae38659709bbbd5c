/*
 * What the participants do. Each follows a script, a letter for each call:
 *
 *   j  join, sweeping if no record is vacant     p  part, and drop the lease
 *   a  acquire: probe, then walk                 w  only walk
 *   t  try for a name below the cap              q  queue for one
 *   i  queue, until a signal comes               r  release
 *   e  enter splitter 0, and no other            s  sweep every record
 *   |  all before this runs alone, first; with several bars, everybody goes to each in turn
 */
#ifndef GETNAME_TESTS_SCENARIO_H
#define GETNAME_TESTS_SCENARIO_H

#include "oracle.h"

struct scenario {
    struct rules rules;
    int threads;
    char **scripts; /* dealt out in turn */
    int script_count;
    uint32_t capacity;
    uint32_t window;
    int repeats; /* of what follows the last bar */
    int deaths;  /* at most */
    bool store_buffers;
};

/* Whether any script makes any of these calls. */
bool scenario_uses(const struct scenario *scenario, const char *calls);
/* Sets everything up, and runs each script as far as its last bar, or its first sleep. */
void scenario_start(const struct scenario *scenario);
bool scenario_runnable(int thread);
void scenario_kill(int thread);
/* For when nobody is runnable. Lets time pass if anybody sleeps; false if all have ended. */
bool scenario_unstall(void);

#endif
