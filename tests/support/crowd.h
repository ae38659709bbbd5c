/* Many processes that each hold something, and sleep. */
#ifndef GETNAME_TESTS_CROWD_H
#define GETNAME_TESTS_CROWD_H

#include <stdbool.h>
#include <sys/types.h>

struct crowd {
    int size;
    pid_t *pids;
    int *results; /* what each one's take() returned */
};

/* Grows a crowd, zeroed at first, to `size`. Newcomers call take() at once, or one at a time. */
void crowd_grow(struct crowd *crowd, int size, int (*take)(void), bool at_once);
/* Adds a member that runs life() with its place in the crowd, and then sleeps. Does not wait. */
pid_t crowd_add(struct crowd *crowd, void (*life)(int member));
int crowd_highest(const struct crowd *crowd);
void crowd_kill(struct crowd *crowd);

#endif
