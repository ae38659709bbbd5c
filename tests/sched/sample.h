/* Seeded schedules, for scenarios too large to explore. */
#ifndef GETNAME_TESTS_SAMPLE_H
#define GETNAME_TESTS_SAMPLE_H

#include "scenario.h"

enum pattern {
    PATTERN_RANDOM,   /* anybody, at each step */
    PATTERN_LOCKSTEP, /* everybody in turn, so that all collide */
    PATTERN_BURST,    /* anybody, for a run of steps */
    PATTERN_FREEZE,   /* lockstep, but now and then one goes on alone while the rest are frozen */
    PATTERNS,
};

/* Runs that many seeds from `first_seed`, and prints the highest name given. */
void sample(const struct scenario *scenario, enum pattern pattern, uint64_t first_seed,
            uint64_t runs);

#endif
