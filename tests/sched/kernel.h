/* What the library's algorithm asks of Linux, simulated: memory, leases, futexes and time. */
#ifndef GETNAME_TESTS_KERNEL_H
#define GETNAME_TESTS_KERNEL_H

#include "network/wiring.h"
#include "pool/segment.h"

/* Makes an empty pool. Its window starts at `window` records. */
void kernel_reset(enum wiring wiring, uint32_t capacity, uint32_t window);
/* Adds the kernel and a small pool to the machine's state, saying what the threads may use. */
void kernel_track(int threads, bool queue, bool hints);
/* A new mapping of the pool. A thread's index serves as its descriptor. */
struct segment kernel_map(int thread);
/* How many splitters anybody has mapped. */
uint32_t kernel_committed(void);

/* Drops a thread's lease, as closing or dying does. */
void kernel_close(int thread);
/* Lets a thread's sleeps end in EINTR at any moment. */
void kernel_set_interruptible(int thread, bool interruptible);
bool kernel_asleep(int thread);
/* Lets time pass until every sleeper has timed out. */
void kernel_time_out(void);
/* How often a thread has backed off. */
uint32_t kernel_backoffs(int thread);

#endif
