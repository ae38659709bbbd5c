/* The check (protocol/check.h) that the library runs itself: whether TCP ports are free. */
#ifndef GETNAME_REQUEST_PORTS_H
#define GETNAME_REQUEST_PORTS_H

#include "request/describe.h"

/*
 * Tests `stride` ports from each pick's value on, and refuses the picks that have a port in use.
 * Returns such a port, or 0 if all are free. On an error it has refused the pick that caused it.
 */
int gn_ports_check(struct want *want, uint64_t stride, struct reason *reason);

#endif
