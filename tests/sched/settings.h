/* The pool's ceiling and values, and the daemon's way of changing them. */
#ifndef GETNAME_TESTS_SETTINGS_H
#define GETNAME_TESTS_SETTINGS_H

#include "pool/segment.h"
#include "scenario.h"

/* Gives an empty pool the scenario's first settings. */
void settings_reset(const struct scenario *scenario);
/* For a thread: changes to the second settings, with the stores of daemon/watch.c. */
void settings_reload(struct segment *segment);
/* What a thread's spec comes to under the first (0) or second (1) settings. */
const struct spec *settings_spec(int thread, int which);
/* Which settings the pool values in force belong to. */
int settings_in_force(void);

#endif
