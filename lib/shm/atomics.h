/*
 * Every access to a pool's memory goes through this file.
 *
 * The protocol is proved under sequential consistency. It gets there with
 * three rules: loads are sequentially consistent, stores are releases, and a
 * full fence stands wherever a store must be seen before a later load of
 * another word. That leaves one reordering, a store passing a later load,
 * which is the one that the tests explore with store buffers.
 *
 * With GETNAME_SCHEDULED the same names call into the test scheduler instead.
 */
#ifndef GETNAME_SHM_ATOMICS_H
#define GETNAME_SHM_ATOMICS_H

#include <stdatomic.h>
#include <stdint.h>

/* A lock that the compiler hid in libatomic would be private to one process. */
_Static_assert(__atomic_always_lock_free(sizeof(uint64_t), 0), "64-bit atomics must be lock-free");

#ifdef GETNAME_SCHEDULED
#include <scheduled.h>
#else

#define shared_load(word) atomic_load(word)
#define shared_store(word, value) atomic_store_explicit(word, value, memory_order_release)

/* Unordered: for hints, and for words that a later shared_store() publishes. */
#define shared_peek(word) atomic_load_explicit(word, memory_order_relaxed)
#define shared_poke(word, value) atomic_store_explicit(word, value, memory_order_relaxed)

/* Sequentially consistent. None of these ever picks the winner of a name. */
#define shared_swap_if(word, expected, value) atomic_compare_exchange_strong(word, expected, value)
#define shared_add(word, value) atomic_fetch_add(word, value)
#define shared_or(word, value) atomic_fetch_or(word, value)
#define shared_and(word, value) atomic_fetch_and(word, value)

static inline void shared_fence(void)
{
#if defined(__x86_64__)
    /* Orders ordinary memory as MFENCE does, which clang would emit, at far less cost. */
    __asm__ volatile("lock addl $0, -4(%%rsp)" ::: "memory", "cc");
#else
    atomic_thread_fence(memory_order_seq_cst);
#endif
}

#endif /* GETNAME_SCHEDULED */
#endif
