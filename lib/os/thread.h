/* The library's own threads, which the program must not notice. */
#ifndef GETNAME_OS_THREAD_H
#define GETNAME_OS_THREAD_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* All zeroes is no thread. */
struct thread {
    bool running; /* started, and not yet joined */
    pthread_t handle;
    int32_t id; /* the kernel's */
    void (*run)(void *context);
    void *context;
};

/* Starts a thread with all signals blocked, so that it takes none meant for the program. */
bool gn_thread_start(struct thread *thread, void (*run)(void *context), void *context);
/* Returns once the kernel has removed the thread, so that unshare(2) and setns(2) work again. */
void gn_thread_join(struct thread *thread);

#endif
