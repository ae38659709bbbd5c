/* Every schedule of a small scenario, by depth-first search over the machine's states. */
#ifndef GETNAME_TESTS_EXPLORE_H
#define GETNAME_TESTS_EXPLORE_H

#include "scenario.h"

/* Follows only the given path if that is not NULL. */
void explore(const struct scenario *scenario, const char *path);

#endif
