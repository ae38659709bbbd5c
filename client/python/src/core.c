/*
 * getname._core: getname.h for Python, call for call. The policy is in the package.
 *
 * Calls on one handle must not overlap. The GIL sees to that, except in take(),
 * which lets go of it and holds `waiting` instead. It unlocks that before it
 * asks for the GIL again, so close() can cancel the wait, sit it out with the
 * GIL in hand, and know that the name is gone when it returns.
 *
 * Opening a handle, and the first call for a request, briefly have a lease in a
 * descriptor. A child forked just then would keep the name alive, so both keep
 * the GIL; the first call must therefore have a timeout of 0.
 */
#define Py_LIMITED_API 0x03090000
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <errno.h>
#include <pthread.h>
#include <stdbool.h>
#include <unistd.h>

#include "getname.h"

#define REQUEST "getname.request"

struct handle {
    PyObject base;
    struct getname *g; /* NULL once closed */
    pthread_mutex_t waiting;
    pid_t opener;
};

/* Raises the subclass of OSError that goes with the error. */
static PyObject *fail_with(int error, const char *text)
{
    PyObject *arguments = Py_BuildValue("iN", -error, PyUnicode_DecodeFSDefault(text));

    if (arguments != NULL)
        PyErr_SetObject(PyExc_OSError, arguments);
    Py_XDECREF(arguments);
    return NULL;
}

static PyObject *fail(int error)
{
    return fail_with(error, getname_strerror(error));
}

/* Takes over the reference to `item`, which is NULL if making it has failed. */
static void append_or_clear(PyObject **list, PyObject *item)
{
    if (item == NULL || PyList_Append(*list, item) < 0)
        Py_CLEAR(*list);
    Py_XDECREF(item);
}

/* `values` is None, bytes to be parsed, or a list of bytes to be taken as they stand. */
static int set_values(struct getname_request *request, PyObject *values)
{
    int error = 0;

    if (PyBytes_Check(values))
        return getname_request_set_values(request, PyBytes_AsString(values));
    for (Py_ssize_t i = 0; error == 0 && PyList_Check(values) && i < PyList_Size(values); i++) {
        PyObject *item = PyList_GetItem(values, i);

        error = PyBytes_Check(item) ? getname_request_add_value(request, PyBytes_AsString(item))
                                    : -EINVAL;
    }
    return error;
}

static void free_request(PyObject *capsule)
{
    getname_request_free(PyCapsule_GetPointer(capsule, REQUEST));
}

static PyObject *new_request(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    struct getname_request *request = NULL;
    PyObject *values;
    const char *key;
    Py_ssize_t key_size;
    long long base;
    long long stride;
    int max;
    int count;
    int port;

    if (!PyArg_ParseTuple(arguments, "iiOLLpz#", &max, &count, &values, &base, &stride, &port, &key,
                          &key_size))
        return NULL;

    int error = getname_request_new(&request);

    if (error == 0)
        error = getname_request_set_max(request, max);
    if (error == 0)
        error = getname_request_set_count(request, count);
    if (error == 0)
        error = set_values(request, values);
    if (error == 0 && stride != 0)
        error = getname_request_set_scale(request, base, stride);
    if (error == 0)
        error = getname_request_set_port(request, port);
    if (error == 0)
        error = getname_request_set_key(request, key);

    PyObject *capsule = error == 0 ? PyCapsule_New(request, REQUEST, free_request) : fail(error);

    if (capsule == NULL)
        getname_request_free(request);
    return capsule;
}

static PyObject *list_entries(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    struct getname_list *list;
    const struct getname_entry *entry;
    const char *pool;
    int system;

    if (!PyArg_ParseTuple(arguments, "zp", &pool, &system))
        return NULL;

    PyThreadState *thread = PyEval_SaveThread();
    int error = getname_list_open(&list, pool, system ? GETNAME_SYSTEM : 0);

    PyEval_RestoreThread(thread);
    if (error < 0)
        return fail(error);

    PyObject *entries = PyList_New(0);

    while (entries != NULL && (entry = getname_list_next(list)) != NULL)
        append_or_clear(&entries,
                        Py_BuildValue("iyiiIKy", getname_entry_name(entry),
                                      getname_entry_value(entry), getname_entry_count(entry),
                                      getname_entry_pid(entry), getname_entry_uid(entry),
                                      (unsigned long long)getname_entry_since(entry),
                                      getname_entry_label(entry)));
    getname_list_close(list);
    return entries;
}

static PyObject *handle_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords))
{
    const char *pool;
    const char *label;
    int system;

    if (!PyArg_ParseTuple(arguments, "zpy", &pool, &system, &label))
        return NULL;

    struct handle *self = (struct handle *)PyType_GenericAlloc(type, 0);

    if (self == NULL)
        return NULL;
    pthread_mutex_init(&self->waiting, NULL);
    self->opener = getpid();

    int error = getname_open(&self->g, pool, system ? GETNAME_SYSTEM : 0);

    if (error < 0) {
        Py_DECREF(&self->base);
        return fail(error);
    }
    getname_set_label(self->g, label);
    return &self->base;
}

/* What is held stays held, even while the interpreter shuts down. */
static void handle_dealloc(struct handle *self)
{
    PyTypeObject *type = Py_TYPE(&self->base);

    if (self->g != NULL && getname_count(self->g) <= 0)
        getname_close(self->g);
    PyObject_Free(self);
    Py_DECREF((PyObject *)type);
}

/*
 * ([(name, value), ...], whether the values are items). Making a list or a tuple
 * can run finalisers, and so let another thread close the handle: no pointer into
 * it is kept across that.
 */
static PyObject *describe(const struct handle *self)
{
    PyObject *held = PyList_New(0);

    for (int i = 0; held != NULL && i < getname_count(self->g); i++) {
        PyObject *value = PyBytes_FromString(getname_value(self->g, i));

        append_or_clear(&held, Py_BuildValue("iN", getname_name(self->g, i), value));
    }
    return Py_BuildValue("NN", held, PyBool_FromLong(getname_has_items(self->g)));
}

static PyObject *handle_take(struct handle *self, PyObject *arguments)
{
    struct getname *g = self->g;
    PyObject *capsule;
    long long timeout_ms;
    int stay;

    if (!PyArg_ParseTuple(arguments, "OLp", &capsule, &timeout_ms, &stay))
        return NULL;

    const struct getname_request *request = PyCapsule_GetPointer(capsule, REQUEST);

    if (request == NULL)
        return NULL;
    if (g == NULL)
        return fail(-ECANCELED);
    if (pthread_mutex_trylock(&self->waiting) != 0)
        return fail(-EALREADY);

    PyThreadState *thread = timeout_ms != 0 ? PyEval_SaveThread() : NULL;
    int result = (stay ? getname_wait : getname_take)(g, request, timeout_ms);

    pthread_mutex_unlock(&self->waiting);
    if (thread != NULL)
        PyEval_RestoreThread(thread);
    if (self->g == NULL)
        return fail(-ECANCELED);
    if (result == -EINPROGRESS || result == -EINTR)
        return PyErr_CheckSignals() < 0 ? NULL : Py_BuildValue("");
    return result < 0 ? fail_with(result, getname_explain(g)) : describe(self);
}

static PyObject *handle_release(struct handle *self, PyObject *Py_UNUSED(arguments))
{
    return PyBool_FromLong(self->g != NULL && getname_release(self->g) == 0);
}

static PyObject *handle_close(struct handle *self, PyObject *Py_UNUSED(arguments))
{
    struct getname *g = self->g;

    self->g = NULL;
    if (pthread_mutex_trylock(&self->waiting) != 0) {
        /* A fork has left the waiter behind in mid-call, where not even freeing is safe. */
        if (self->opener != getpid())
            return Py_BuildValue("");
        getname_cancel(g);
        pthread_mutex_lock(&self->waiting);
    }
    pthread_mutex_unlock(&self->waiting);
    getname_close(g);
    return Py_BuildValue("");
}

/* _core.pyi has the signatures and the documentation. */
static PyMethodDef handle_methods[] = {
    {"take", (PyCFunction)handle_take, METH_VARARGS, NULL},
    {"release", (PyCFunction)handle_release, METH_NOARGS, NULL},
    {"close", (PyCFunction)handle_close, METH_NOARGS, NULL},
    {0},
};

static PyType_Slot handle_slots[] = {
    {Py_tp_new, handle_new},
    {Py_tp_dealloc, handle_dealloc},
    {Py_tp_methods, handle_methods},
    {0},
};

static PyType_Spec handle_spec = {
    .name = "getname._core.Handle",
    .basicsize = sizeof(struct handle),
    .flags = Py_TPFLAGS_DEFAULT,
    .slots = handle_slots,
};

static int fill_module(PyObject *module)
{
    PyObject *type = PyType_FromSpec(&handle_spec);
    int error = type != NULL ? PyObject_SetAttrString(module, "Handle", type) : -1;

    Py_XDECREF(type);
    return error < 0 ? error : PyModule_AddIntConstant(module, "ALL", GETNAME_ALL);
}

static PyMethodDef functions[] = {
    {"request", new_request, METH_VARARGS, NULL},
    {"entries", list_entries, METH_VARARGS, NULL},
    {0},
};

static PyModuleDef_Slot module_slots[] = {{Py_mod_exec, fill_module}, {0}};

static PyModuleDef definition = {
    .m_base = PyModuleDef_HEAD_INIT,
    .m_name = "getname._core",
    .m_methods = functions,
    .m_slots = module_slots,
};

PyMODINIT_FUNC PyInit__core(void);

PyMODINIT_FUNC PyInit__core(void)
{
    return PyModuleDef_Init(&definition);
}
