/* Many processes that each hold something, and sleep. */
#ifndef GETNAME_TESTS_CROWD_H
#define GETNAME_TESTS_CROWD_H

#include <sys/types.h>

struct crowd {
    int size;
    pid_t *pids;
    int *results; /* what take() returned in each member */
};

enum arrival { ONE_BY_ONE, ALL_AT_ONCE };

/* Grows a crowd, zeroed at first, to `size`, and waits until each newcomer has called take(). */
void crowd_grow(struct crowd *crowd, int size, int (*take)(void), enum arrival arrival);
/* Adds a member that runs life() with its index in the crowd, and then sleeps. Does not wait. */
pid_t crowd_add(struct crowd *crowd, void (*life)(int member));
int crowd_highest(const struct crowd *crowd);
void crowd_kill(struct crowd *crowd);

#endif
