#include "handle.h"

#include <errno.h>
#include <stdlib.h>

#define HANDLE_CAPSULE "getname.handle"

/*
 * The open handles of all interpreters in the process, as a circular list. The
 * GIL protects the list. Changes also take the lock, so that a thread that forks
 * without the GIL never copies a half-changed list.
 */
static struct handle open_handles = {.previous = &open_handles, .next = &open_handles};
static pthread_mutex_t list_lock = PTHREAD_MUTEX_INITIALIZER;

static void lock_list(void)
{
    pthread_mutex_lock(&list_lock);
}

static void unlock_list(void)
{
    pthread_mutex_unlock(&list_lock);
}

static void add_to_list(struct handle *handle)
{
    lock_list();
    handle->previous = open_handles.previous;
    handle->next = &open_handles;
    handle->previous->next = handle;
    handle->next->previous = handle;
    unlock_list();
}

static void remove_from_list(struct handle *handle)
{
    lock_list();
    handle->previous->next = handle->next;
    handle->next->previous = handle->previous;
    unlock_list();
}

/* The names stay with the parent. The descriptors would keep their pools from being removed. */
static void close_all_in_child(void)
{
    for (struct handle *handle = open_handles.next; handle != &open_handles;
         handle = handle->next) {
        getname_close_inherited(handle->g);
        handle->g = NULL;
    }
    open_handles.previous = open_handles.next = &open_handles;
    unlock_list();
}

int handle_watch_forks(void)
{
    static bool watching;
    int error = watching ? 0 : pthread_atfork(lock_list, unlock_list, close_all_in_child);

    watching = error == 0;
    return -error;
}

struct handle *handle_of(PyObject *capsule)
{
    return PyCapsule_GetPointer(capsule, HANDLE_CAPSULE);
}

static void free_handle(PyObject *capsule)
{
    struct handle *handle = handle_of(capsule);

    handle_close(handle);
    free(handle);
}

PyObject *handle_open(const char *pool, unsigned flags, const char *label)
{
    struct handle *handle = calloc(1, sizeof(*handle));

    if (handle == NULL)
        return PyErr_NoMemory();

    PyObject *capsule = PyCapsule_New(handle, HANDLE_CAPSULE, free_handle);

    if (capsule == NULL) {
        free(handle);
        return NULL;
    }
    pthread_mutex_init(&handle->wait_lock, NULL);

    int error = getname_open(&handle->g, pool, flags | GETNAME_NO_PAUSE);

    if (error < 0) {
        Py_DECREF(capsule);
        return raise_error(error);
    }
    add_to_list(handle);
    getname_set_label(handle->g, label);
    return capsule;
}

int handle_take(struct handle *handle, take_function *take, const struct getname_request *request,
                int64_t timeout_ms)
{
    struct getname *g = handle->g;

    if (handle->waiting)
        return -EALREADY;
    if (timeout_ms == 0)
        return take(g, request, 0);
    handle->waiting = true;
    pthread_mutex_lock(&handle->wait_lock);

    PyThreadState *thread = PyEval_SaveThread();
    int result = take(g, request, timeout_ms);

    /* Unlock first, because handle_close() waits for the lock while it has the GIL. */
    pthread_mutex_unlock(&handle->wait_lock);
    PyEval_RestoreThread(thread);
    handle->waiting = false;
    return result;
}

void handle_release(struct handle *handle)
{
    /* Ending a wait may leave a cancellation pending, which would fail the next wait. */
    int result = handle->g != NULL && !handle->waiting ? getname_release(handle->g) : -EBUSY;

    if (result != 0 && result != -ENOENT)
        handle_close(handle);
}

void handle_close(struct handle *handle)
{
    struct getname *g = handle->g;

    if (g == NULL)
        return;
    if (handle->waiting) {
        getname_cancel(g);
        pthread_mutex_lock(&handle->wait_lock);
        pthread_mutex_unlock(&handle->wait_lock);
    }
    remove_from_list(handle);
    handle->g = NULL;
    getname_close(g);
}

PyObject *handle_list_slots(PyObject *type)
{
    PyObject *slots = PyList_New(0);

    /* Appending runs no Python code, so the list of handles cannot change meanwhile. */
    for (struct handle *handle = open_handles.next; slots != NULL && handle != &open_handles;
         handle = handle->next) {
        if (handle->slot != NULL && (PyObject *)Py_TYPE(handle->slot) == type &&
            PyList_Append(slots, handle->slot) < 0)
            Py_CLEAR(slots);
    }
    return slots;
}
