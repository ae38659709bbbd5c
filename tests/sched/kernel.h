/* What the library's algorithm asks of Linux, simulated: memory, record locks, futexes and time. */
#ifndef GETNAME_TESTS_KERNEL_H
#define GETNAME_TESTS_KERNEL_H

#include "network/wiring.h"
#include "pool/segment.h"

/* Makes an empty pool. Its window starts at `window` records. */
void kernel_reset(enum wiring wiring, uint32_t capacity, uint32_t window, int threads);

/* What the threads may touch. The rest is constant, and takes no steps to read. */
struct uses {
    bool queue;
    bool hints;
    bool values;
    bool reload;
    bool order; /* priorities or users */
};

/* Adds the kernel and a small pool to the machine's state. */
void kernel_track(struct uses uses);
/* A new mapping of the pool. A thread's index serves as its descriptor. */
struct segment kernel_map(int thread);

/* Drops a thread's record locks, as closing or dying does. */
void kernel_close(int thread);
/* Makes gn_process_stopped() say that a thread is stopped, or no longer. It can still run. */
void kernel_set_stopped(int thread, bool stopped);
/* Lets a thread's sleeps end in EINTR at any moment. */
void kernel_set_interruptible(int thread, bool interruptible);
bool kernel_asleep(int thread);
/* Whether it sleeps on a futex. */
bool kernel_waiting(int thread);
/* For a thread: sleeps, and on no futex. */
void kernel_sleep(int64_t ms);
/* Ends a thread's sleep. */
void kernel_wake(int thread);
/* How long until the first sleeper's time is up; 0 if nobody sleeps. */
int64_t kernel_next_timer(void);
void kernel_pass_time(int64_t ms);
uint64_t kernel_system_calls(void);
/* Prints the records, for whoever must explain a failure. */
void kernel_describe(void);
/* How often a thread has backed off. */
uint32_t kernel_backoffs(int thread);

#endif
