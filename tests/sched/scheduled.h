/* Replaces the body of lib/shm/atomics.h, so that each access is one step of the machine. */
#ifndef GETNAME_TESTS_SCHEDULED_H
#define GETNAME_TESTS_SCHEDULED_H

#include "machine.h"

#define PLAIN(word) __typeof__(+*(word))

#define shared_load(word) ((PLAIN(word))machine_load((const void *)(word), sizeof(*(word))))
#define shared_store(word, value) machine_store((void *)(word), sizeof(*(word)), (uint64_t)(value))
#define shared_peek shared_load
#define shared_poke shared_store
#define shared_swap_if(word, expected, value)                                                      \
    machine_swap_if((void *)(word), sizeof(*(word)), expected, value)
#define shared_add(word, value) machine_update((void *)(word), sizeof(*(word)), '+', value)
#define shared_or(word, value) machine_update((void *)(word), sizeof(*(word)), '|', value)
#define shared_and(word, value) machine_update((void *)(word), sizeof(*(word)), '&', value)
#define shared_fence machine_fence

#endif
