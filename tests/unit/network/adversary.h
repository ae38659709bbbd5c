/* An adversary who routes participants in every way that the three splitter properties allow. */
#ifndef GETNAME_TESTS_ADVERSARY_H
#define GETNAME_TESTS_ADVERSARY_H

#include "network/network.h"

enum { ADVERSARY_ENTRANTS = 12, ADVERSARY_SPLITTERS = 63 };

/* Sets most[n], for each n up to `entrants`, to the most of n that can get through a stage. */
void adversary_play(struct stage stage, int entrants, int most[]);

#endif
