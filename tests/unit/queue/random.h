/* Seeded random numbers, for the tests that play many histories. */
#ifndef GETNAME_TESTS_QUEUE_RANDOM_H
#define GETNAME_TESTS_QUEUE_RANDOM_H

#include <stdint.h>
#include <stdlib.h>

struct seeds {
    uint32_t first;
    uint32_t last;
};

/* Those of $GETNAME_TEST_SEEDS, which is FIRST-LAST or one seed, or else from 1 to `count`. */
static inline struct seeds seeds_to_play(uint32_t count)
{
    char *text = getenv("GETNAME_TEST_SEEDS");

    if (text == NULL)
        return (struct seeds){1, count};

    uint32_t first = (uint32_t)strtoul(text, &text, 10);

    return (struct seeds){first, *text == '-' ? (uint32_t)strtoul(text + 1, NULL, 10) : first};
}

static inline uint64_t random_start(uint32_t seed)
{
    return seed * UINT64_C(0x9e3779b97f4a7c15);
}

/* A number from 0 to n - 1. */
static inline int random_below(uint64_t *state, int n)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (int)((*state >> 33) % (uint64_t)n);
}

#endif
