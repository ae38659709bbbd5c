/* The contenders that live in shared memory. */
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "contender.h"
#include "sandbox.h"

static struct {
    _Atomic uint64_t bitmap[SLOTS / 64];
    pthread_mutex_t mutex;
    char taken[SLOTS];
    pid_t owner[SLOTS];
} * shared;

struct handle {
    unsigned slot;
    pid_t pid;
};

void memory_set_up(void)
{
    pthread_mutexattr_t attributes;

    shared = sandbox_share(sizeof(*shared));
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
    pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
    must(pthread_mutex_init(&shared->mutex, &attributes) == 0);
}

static void *open_handle(void)
{
    struct handle *handle = malloc(sizeof(*handle));

    must(handle != NULL);
    handle->pid = getpid();
    return handle;
}

static int bitmap_acquire(void *opaque)
{
    struct handle *handle = opaque;
    _Atomic uint64_t *bitmap = shared->bitmap;

    for (unsigned i = 0; i < SLOTS / 64; i++) {
        uint64_t word = atomic_load_explicit(&bitmap[i], memory_order_relaxed);

        while (word != UINT64_MAX) {
            unsigned bit = (unsigned)__builtin_ctzll(~word);

            if (atomic_compare_exchange_weak(&bitmap[i], &word, word | UINT64_C(1) << bit))
                return (int)(handle->slot = i * 64 + bit);
        }
    }
    return -1;
}

static int bitmap_release(void *opaque)
{
    const struct handle *handle = opaque;

    atomic_fetch_and(&shared->bitmap[handle->slot / 64], ~(UINT64_C(1) << handle->slot % 64));
    return 0;
}

const struct contender bitmap_contender = {"bitmap", open_handle, bitmap_acquire, bitmap_release,
                                           free};

static void lock(void)
{
    if (pthread_mutex_lock(&shared->mutex) == EOWNERDEAD)
        pthread_mutex_consistent(&shared->mutex);
}

static int mutex_acquire(void *opaque)
{
    struct handle *handle = opaque;

    lock();
    handle->slot = (unsigned)((char *)memchr(shared->taken, 0, SLOTS) - shared->taken);
    shared->owner[handle->slot] = handle->pid;
    shared->taken[handle->slot] = 1;
    pthread_mutex_unlock(&shared->mutex);
    return (int)handle->slot;
}

static int mutex_release(void *opaque)
{
    const struct handle *handle = opaque;

    lock();
    shared->taken[handle->slot] = 0;
    return pthread_mutex_unlock(&shared->mutex);
}

const struct contender mutex_contender = {"mutex", open_handle, mutex_acquire, mutex_release, free};
