/*
 * The library's handles, as Python objects.
 *
 * A handle lives in a capsule, and is closed when the last reference to the
 * capsule is dropped. The slot that is using the handle has one reference, and
 * a getname.Pool may have another.
 *
 * Threads. Calls on a handle must not overlap, and the GIL ensures that. The
 * exception is handle_take(), which releases the GIL while it waits.
 *
 * Fork. A child process starts with all handles closed. This is done with
 * pthread_atfork(), because servers such as uWSGI fork without running Python's
 * hooks. Opening a handle, and a take that is not yet in the queue, briefly keep a
 * record lock in a descriptor. A child forked at that moment would keep the name
 * held after its parent's death. So those calls keep the GIL, which os.fork()
 * needs, and they never sleep.
 */
#ifndef GETNAME_PYTHON_HANDLE_H
#define GETNAME_PYTHON_HANDLE_H

#include "common.h"

#include <pthread.h>
#include <stdbool.h>

struct handle {
    struct getname *g; /* NULL once closed */
    PyObject *slot;    /* a counted reference to the slot that is using the handle, or NULL */
    bool waiting;      /* a thread is in handle_take() without the GIL */
    pthread_mutex_t wait_lock;      /* locked while that thread is inside the library */
    struct handle *previous, *next; /* in the list of open handles */
};

/* getname_take() or getname_wait(). */
typedef int take_function(struct getname *g, const struct getname_request *request,
                          int64_t timeout_ms);

/* Installs the fork handlers, the first time that it is called. Returns 0 or -errno. */
int handle_watch_forks(void);

/* Returns a new capsule, or raises. */
PyObject *handle_open(const char *pool, unsigned flags, const char *label);

/* Returns the handle in a capsule, or raises if the object is anything else. */
struct handle *handle_of(PyObject *capsule);

/*
 * Calls `take` and returns its result. Unless the timeout is 0, other threads
 * run meanwhile, and may close the handle. The caller must own a reference to
 * the capsule, and afterwards check that the handle is still open.
 */
int handle_take(struct handle *handle, take_function *take, const struct getname_request *request,
                int64_t timeout_ms);

/* Gives back the names or the place in the queue. The handle stays open if it can be used again. */
void handle_release(struct handle *handle);

/* Gives everything back and closes the handle, first ending another thread's wait. */
void handle_close(struct handle *handle);

/* Returns a new list of the slots of exactly this type that use an open handle, oldest first. */
PyObject *handle_list_slots(PyObject *type);

#endif
