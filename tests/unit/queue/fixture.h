/* What the tests of the queue's rule control: the library's clock, and the pool's settings. */
#ifndef GETNAME_TESTS_QUEUE_FIXTURE_H
#define GETNAME_TESTS_QUEUE_FIXTURE_H

#include <stdint.h>

#include "getname.h"
#include "shm/layout.h"

/*
 * Stops the clocks that the library reads, in this process and its later children. A waiter
 * that is woken and does not come within a second is passed over, so with running clocks
 * the outcome of a test would depend on the machine's load. Make no call that sleeps until
 * a deadline afterwards, unless something advances the clocks.
 */
void fixture_stop_clock(void);
void fixture_advance_clock(int64_t ms);

/* Replaces the default pool with an empty one. Its handles must all be closed. */
void fixture_new_pool(uint32_t capacity);
/* Does to the default pool what getnamed does on a reload. 0 and NULL mean none. */
void fixture_reload(uint32_t max, const char *values);
void fixture_set_order(enum order order);

/* The ID of a made-up user. User 0 is the one who runs the tests. */
uint32_t fixture_user(int user);
/* Makes an idle handle that user's. */
void fixture_set_user(struct getname *g, int user);

/* Has every port test call `busy` in place of the kernel. */
void fixture_test_ports_with(int (*busy)(uint16_t port));

#endif
