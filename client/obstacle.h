/* Saying what a request waits for, and who or what is in its way. */
#ifndef GETNAME_CLIENT_OBSTACLE_H
#define GETNAME_CLIENT_OBSTACLE_H

#include "getname.h"
#include "options.h"

/* For a handle that still stands in the queue. Only a likely deadlock is worth a line in a log. */
void obstacle_report_wait(const struct options *options, const struct getname *handle);
/* For one whose time is up, or that had none. */
void obstacle_report_full(const struct options *options, const struct getname *handle);

#endif
