/*
 * A simulated multiprocessor. Each thread is a coroutine that runs real code
 * and yields before every shared access; the caller picks who goes next.
 *
 * With store buffers, a store waits in its thread's queue until the caller
 * flushes it, or the thread reaches a fence or a read-modify-write. That is TSO.
 */
#ifndef GETNAME_TESTS_MACHINE_H
#define GETNAME_TESTS_MACHINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { THREADS_MAX = 4096 };

/* For the threads. Outside any thread, accesses take effect at once. */
uint64_t machine_load(const void *word, size_t size);
void machine_store(void *word, size_t size, uint64_t value);
bool machine_swap_if(void *word, size_t size, void *expected, uint64_t value);
uint64_t machine_update(void *word, size_t size, char operation, uint64_t value);
void machine_fence(void);
void machine_yield(void);
/* Yields, then drains the buffer: the start of anything that enters the kernel. */
void machine_trap(void);
/* Moves the end of the running thread's heap, as sbrk() does, and returns the old end. */
void *machine_move_break(ptrdiff_t change);
size_t machine_heap_size(void);
/* The running thread, or -1. */
int machine_self(void);

/* For the caller. Each thread runs body(its index) as far as its first yield. */
void machine_start(int count, void (*body)(int thread), bool store_buffers);
bool machine_running(int thread);
void machine_step(int thread);
uint64_t machine_steps(int thread);
/* Whether stores are waiting; flushing commits the oldest. */
bool machine_buffered(int thread);
void machine_flush(int thread);
/* Ends a thread where it stands. Stores that it has made still land. */
void machine_kill(int thread);

/* Adds memory to the machine's state, until the next machine_start(). */
void machine_track(void *memory, size_t size);
/* Promises that no thread writes a word, on pain of abort(), so that its loads need no switch. */
void machine_constant(const void *word);
/* Equal for states from which all futures are equal: tracked memory, buffers, stacks and heaps. */
uint64_t machine_fingerprint(void);
/* Returns a copy of the state, to free(). */
void *machine_save(void);
void machine_restore(const void *saved);

#endif
