/* getname._core: the library's calls, for the package. _core.pyi describes each function. */
#include "common.h"

#include <errno.h>

#include "handle.h"
#include "slot.h"

/* An item is bytes, or a pair of bytes and the item's own part. */
static int add_item(struct getname_request *request, PyObject *item)
{
    const char *text;
    int part;

    if (PyBytes_Check(item))
        return getname_request_add_value(request, PyBytes_AsString(item));
    if (PyTuple_Check(item) && PyArg_ParseTuple(item, "yi", &text, &part))
        return getname_request_add_part(request, text, part);
    return -EINVAL;
}

/* `values` is None, bytes to parse as on the command line, or a list of items. */
static int set_values(struct getname_request *request, PyObject *values)
{
    int error = 0;

    if (PyBytes_Check(values))
        return getname_request_set_values(request, PyBytes_AsString(values));
    for (Py_ssize_t i = 0; error == 0 && PyList_Check(values) && i < PyList_Size(values); i++)
        error = add_item(request, PyList_GetItem(values, i));
    return error;
}

static void free_request(PyObject *capsule)
{
    getname_request_free(PyCapsule_GetPointer(capsule, REQUEST_CAPSULE));
}

/* A converter for "O&", from bytes or None to a string or NULL. */
static int optional_bytes(PyObject *object, void *out)
{
    const char **text = out;

    *text = object != Py_None ? PyBytes_AsString(object) : NULL;
    return object == Py_None || *text != NULL;
}

static PyObject *new_request(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    struct getname_request *request = NULL;
    PyObject *values;
    const char *key;
    const char *check;
    long long base;
    long long stride;
    int max;
    int count;
    int port;
    int share;
    int part;
    int priority;

    if (!PyArg_ParseTuple(arguments, "iiOLLpiiiO&O&", &max, &count, &values, &base, &stride, &port,
                          &share, &part, &priority, optional_bytes, &key, optional_bytes, &check))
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
        error = getname_request_set_share(request, share);
    if (error == 0 && part != 0)
        error = getname_request_set_part(request, part);
    if (error == 0)
        error = getname_request_set_priority(request, priority);
    if (error == 0)
        error = getname_request_set_key(request, key);
    if (error == 0)
        error = getname_request_set_check(request, check);

    PyObject *capsule =
        error == 0 ? PyCapsule_New(request, REQUEST_CAPSULE, free_request) : raise_error(error);

    if (capsule == NULL)
        getname_request_free(request);
    return capsule;
}

static PyObject *explain_values(PyObject *Py_UNUSED(module), PyObject *list)
{
    const char *text = PyBytes_AsString(list);
    char message[GETNAME_MESSAGE_SIZE] = "";

    if (text == NULL)
        return NULL;

    int verdict = getname_explain_values(text, message, sizeof(message));

    return Py_BuildValue("Ny", PyBool_FromLong(verdict >= 0), message);
}

/* Closes the list. */
static PyObject *convert_list(struct getname_list *list)
{
    const struct getname_entry *entry;
    PyObject *entries = PyList_New(0);

    while (entries != NULL && (entry = getname_list_next(list)) != NULL)
        append_or_clear(&entries,
                        Py_BuildValue("iyiiiIKy", getname_entry_name(entry),
                                      getname_entry_value(entry), getname_entry_count(entry),
                                      getname_entry_priority(entry), getname_entry_pid(entry),
                                      getname_entry_uid(entry),
                                      (unsigned long long)getname_entry_since(entry),
                                      getname_entry_label(entry)));
    getname_list_close(list);
    return entries;
}

static PyObject *list_entries(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    struct getname_list *list;
    const char *pool;
    int system;

    if (!PyArg_ParseTuple(arguments, "sp", &pool, &system))
        return NULL;

    PyThreadState *thread = PyEval_SaveThread();
    int error = getname_list_open(&list, pool, system ? GETNAME_SYSTEM : 0);

    PyEval_RestoreThread(thread);
    return error < 0 ? raise_error(error) : convert_list(list);
}

static PyObject *cancel_waiters(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    struct getname_list *left;
    const char *pool;
    const char *pattern;
    int system;

    if (!PyArg_ParseTuple(arguments, "spO&", &pool, &system, optional_bytes, &pattern))
        return NULL;

    PyThreadState *thread = PyEval_SaveThread();
    int count =
        getname_cancel_waiters(&left, pool, system ? GETNAME_SYSTEM : 0, pattern, GETNAME_OWN_USER);

    PyEval_RestoreThread(thread);
    return count < 0 ? raise_error(count) : Py_BuildValue("iN", count, convert_list(left));
}

static PyObject *choose_port_pool(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    const char *pool;
    unsigned flags;

    if (!PyArg_ParseTuple(arguments, "sI", &pool, &flags))
        return NULL;
    /* Opening the pool will meet any error again, and explains it. */
    getname_choose_port_pool(&pool, &flags);
    return Py_BuildValue("sI", pool, flags);
}

static PyObject *list_slots(PyObject *Py_UNUSED(module), PyObject *type)
{
    return handle_list_slots(type);
}

static int fill_module(PyObject *module)
{
    int error = handle_watch_forks();
    PyObject *type = error == 0 ? slot_make_type() : raise_error(error);
    bool ok = type != NULL && PyObject_SetAttrString(module, "SlotBase", type) == 0 &&
              PyModule_AddIntConstant(module, "ALL", GETNAME_ALL) == 0 &&
              PyModule_AddIntConstant(module, "SYSTEM", GETNAME_SYSTEM) == 0 &&
              PyModule_AddIntConstant(module, "WHOLE", GETNAME_WHOLE) == 0 &&
              PyModule_AddStringConstant(module, "VERSION", PACKAGE_VERSION) == 0;

    Py_XDECREF(type);
    return ok ? 0 : -1;
}

static PyMethodDef functions[] = {
    {"request", new_request, METH_VARARGS, NULL},
    {"explain_values", explain_values, METH_O, NULL},
    {"entries", list_entries, METH_VARARGS, NULL},
    {"cancel", cancel_waiters, METH_VARARGS, NULL},
    {"slots", list_slots, METH_O, NULL},
    {"choose_port_pool", choose_port_pool, METH_VARARGS, NULL},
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
