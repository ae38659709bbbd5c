/* The status for a person at a terminal: what each pool has held and free, and how many wait. */
#ifndef GETNAME_CLIENT_OUTPUT_OVERVIEW_H
#define GETNAME_CLIENT_OUTPUT_OVERVIEW_H

#include "output/survey.h"
#include "output/table.h"

void overview_print(const struct survey *survey, enum view_style style);

#endif
