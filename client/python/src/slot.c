#include "slot.h"

#include <errno.h>
#include <structmember.h>

#include "handle.h"

/* _core.pyi describes the members and the methods. */
struct slot {
    PyObject base;
    PyObject *capsule; /* of the handle, or NULL */
    PyObject *names;
    PyObject *values;
    PyObject *blocked_thread;
    char served;
};

/* Returns the slot's handle, or NULL if it has none or the handle is closed. */
static struct handle *open_handle(const struct slot *self)
{
    struct handle *handle = self->capsule != NULL ? handle_of(self->capsule) : NULL;

    return handle != NULL && handle->g != NULL ? handle : NULL;
}

static bool is_held(const struct slot *self)
{
    return self->served && open_handle(self) != NULL;
}

static PyObject *slot_empty(PyObject *type, PyObject *Py_UNUSED(arguments))
{
    return PyType_GenericAlloc((PyTypeObject *)type, 0);
}

static PyObject *slot_use(struct slot *self, PyObject *capsule)
{
    if (capsule == Py_None)
        return PyBool_FromLong(false);

    struct handle *handle = handle_of(capsule);

    if (handle == NULL)
        return NULL;
    if (self->capsule != NULL)
        return raise_error(-EALREADY);

    bool idle = handle->g != NULL && handle->slot == NULL;

    if (idle) {
        Py_INCREF(capsule);
        self->capsule = capsule;
        Py_INCREF(&self->base);
        handle->slot = &self->base;
    }
    return PyBool_FromLong(idle);
}

static PyObject *slot_open(struct slot *self, PyObject *arguments)
{
    PyObject *pool;
    PyObject *flags;
    PyObject *label;

    /* Here and in slot_take(), which every acquire() calls, this saves parsing a format. */
    if (!PyArg_UnpackTuple(arguments, "_open", 3, 3, &pool, &flags, &label))
        return NULL;
    if (!PyBytes_Check(pool) || !PyLong_Check(flags) || !PyBytes_Check(label))
        return raise_error(-EINVAL);

    PyObject *capsule =
        handle_open(PyBytes_AsString(pool), (unsigned)PyLong_AsUnsignedLongMask(flags),
                    PyBytes_AsString(label));
    PyObject *result = capsule != NULL ? slot_use(self, capsule) : NULL;

    Py_XDECREF(capsule);
    return result;
}

/* `items` maps the text of each item to the caller's object. If it is None, values are ports. */
static PyObject *convert_value(const struct getname *g, int index, PyObject *items)
{
    const char *value = getname_value(g, index);

    if (items == Py_None || !getname_has_items(g))
        return PyLong_FromString(value, NULL, 10);

    PyObject *text = PyBytes_FromString(value);

    if (text == NULL)
        return NULL;

    PyObject *item = PyDict_GetItem(items, text);

    Py_XINCREF(item);
    if (item == NULL)
        item = PyUnicode_DecodeFSDefault(PyBytes_AsString(text));
    Py_DECREF(text);
    return item;
}

/* Takes over the reference to `item`, which is NULL if making it has failed. */
static bool set_item(PyObject *tuple, int index, PyObject *item)
{
    return item != NULL && PyTuple_SetItem(tuple, index, item) == 0;
}

static void swap(PyObject **left, PyObject **right)
{
    PyObject *object = *left;

    *left = *right;
    *right = object;
}

/* Copies the names and the values from the handle to the slot. Returns True, or raises. */
static PyObject *store_names(struct slot *self, int count, PyObject *items)
{
    PyObject *names = PyTuple_New(count);
    PyObject *values = PyTuple_New(count);
    bool ok = names != NULL && values != NULL;

    for (int i = 0; ok && i < count; i++) {
        /* Making an object can run Python code, and so let another thread release the slot. */
        const struct handle *handle = open_handle(self);

        if (handle == NULL)
            raise_error(-ECANCELED);
        ok = handle != NULL && set_item(names, i, PyLong_FromLong(getname_name(handle->g, i))) &&
             set_item(values, i, convert_value(handle->g, i, items));
    }
    if (ok) {
        swap(&self->names, &names);
        swap(&self->values, &values);
    }
    Py_XDECREF(names);
    Py_XDECREF(values);
    return ok ? PyBool_FromLong(true) : NULL;
}

/* Raises for a failed call. Unless the pool was merely full, the handle is not used again. */
static PyObject *raise_from_handle(struct handle *handle, int error)
{
    PyObject *explanation = PyBytes_FromString(getname_explain(handle->g));

    if (error != -EAGAIN && error != -ETIMEDOUT)
        handle_close(handle);
    if (explanation != NULL)
        raise_explained(error, PyBytes_AsString(explanation));
    Py_XDECREF(explanation);
    return NULL;
}

static PyObject *slot_take(struct slot *self, PyObject *arguments)
{
    PyObject *request_capsule;
    PyObject *items;
    PyObject *timeout;
    PyObject *stay;

    if (!PyArg_UnpackTuple(arguments, "_take", 4, 4, &request_capsule, &items, &timeout, &stay))
        return NULL;

    long long timeout_ms = PyLong_AsLongLong(timeout);

    if (timeout_ms == -1 && PyErr_Occurred() != NULL)
        return NULL;

    const struct getname_request *request = PyCapsule_GetPointer(request_capsule, REQUEST_CAPSULE);
    struct handle *handle = open_handle(self);
    PyObject *capsule = self->capsule;

    if (request == NULL)
        return NULL;
    if (handle == NULL)
        return raise_error(-ECANCELED);
    Py_INCREF(capsule);

    int result =
        handle_take(handle, stay == Py_True ? getname_wait : getname_take, request, timeout_ms);
    bool released = open_handle(self) != handle;

    Py_DECREF(capsule);
    if (released)
        return raise_error(-ECANCELED);
    if (result == -EINPROGRESS || result == -EINTR)
        return PyErr_CheckSignals() < 0 ? NULL : PyBool_FromLong(false);
    return result < 0 ? raise_from_handle(handle, result) : store_names(self, result, items);
}

static PyObject *slot_confirm(struct slot *self, PyObject *arguments)
{
    PyObject *verdicts;
    int stay;
    int result = 0;

    if (!PyArg_ParseTuple(arguments, "O!p", &PyList_Type, &verdicts, &stay))
        return NULL;

    struct handle *handle = open_handle(self);

    if (handle == NULL)
        return raise_error(-ECANCELED);
    for (int i = 0; result >= 0 && i < PyList_Size(verdicts); i++) {
        if (PyList_GetItem(verdicts, i) == Py_None)
            result = getname_postpone(handle->g, i);
        else if (PyList_GetItem(verdicts, i) != Py_True)
            result = getname_refuse(handle->g, i);
    }
    if (result >= 0)
        result = getname_confirm(handle->g);
    if (result == -EINPROGRESS && !stay)
        result = -ETIMEDOUT;
    if (result < 0 && result != -EINPROGRESS)
        return raise_from_handle(handle, result);
    return PyBool_FromLong(result > 0);
}

static PyObject *slot_change(struct slot *self, PyObject *request_capsule)
{
    const struct getname_request *request = PyCapsule_GetPointer(request_capsule, REQUEST_CAPSULE);
    struct handle *handle = open_handle(self);

    if (request == NULL)
        return NULL;

    int result = handle != NULL ? getname_change_request(handle->g, request) : 0;

    return result < 0 ? raise_from_handle(handle, result) : new_none();
}

static PyObject *slot_refused(struct slot *self, PyObject *index)
{
    const struct handle *handle = open_handle(self);

    if (!PyLong_Check(index))
        return raise_error(-EINVAL);
    return Py_BuildValue(
        "y",
        handle != NULL ? getname_refused(handle->g, (int)PyLong_AsUnsignedLongMask(index)) : NULL);
}

static PyObject *slot_position(struct slot *self, PyObject *Py_UNUSED(arguments))
{
    const struct handle *handle = open_handle(self);

    return PyLong_FromLong(handle != NULL ? getname_position(handle->g) : 0);
}

static PyObject *slot_pause(struct slot *self, PyObject *Py_UNUSED(arguments))
{
    const struct handle *handle = open_handle(self);

    return PyFloat_FromDouble(handle != NULL ? getname_pause(handle->g) / 1000.0 : 0);
}

static PyObject *slot_release(struct slot *self, PyObject *Py_UNUSED(arguments))
{
    PyObject *capsule = self->capsule;

    if (capsule != NULL) {
        struct handle *handle = handle_of(capsule);

        self->capsule = NULL;
        /* With no other reference, dropping the capsule closes the handle and so releases. */
        if (Py_REFCNT(capsule) > 1)
            handle_release(handle);
        Py_CLEAR(handle->slot);
        Py_DECREF(capsule);
    }
    return new_none();
}

static PyObject *slot_enter(struct slot *self, PyObject *Py_UNUSED(arguments))
{
    if (!is_held(self))
        return PyErr_Format(PyExc_RuntimeError, "%R cannot be used again; acquire another", self);
    Py_INCREF(&self->base);
    return &self->base;
}

static PyObject *slot_get_held(PyObject *self, void *Py_UNUSED(closure))
{
    return PyBool_FromLong(is_held((struct slot *)self));
}

/* A slot that has a handle is never freed, because the handle refers to it. */
static void slot_dealloc(struct slot *self)
{
    PyTypeObject *type = Py_TYPE(&self->base);
    freefunc free_object = (freefunc)PyType_GetSlot(type, Py_tp_free);

    Py_XDECREF(self->names);
    Py_XDECREF(self->values);
    Py_XDECREF(self->blocked_thread);
    free_object(self);
    Py_DECREF((PyObject *)type);
}

static PyMethodDef methods[] = {
    {"_empty", slot_empty, METH_NOARGS | METH_CLASS, NULL},
    {"_open", (PyCFunction)slot_open, METH_VARARGS, NULL},
    {"_use", (PyCFunction)slot_use, METH_O, NULL},
    {"_take", (PyCFunction)slot_take, METH_VARARGS, NULL},
    {"_confirm", (PyCFunction)slot_confirm, METH_VARARGS, NULL},
    {"_change", (PyCFunction)slot_change, METH_O, NULL},
    {"_refused", (PyCFunction)slot_refused, METH_O, NULL},
    {"_position", (PyCFunction)slot_position, METH_NOARGS, NULL},
    {"_pause", (PyCFunction)slot_pause, METH_NOARGS, NULL},
    {"release", (PyCFunction)slot_release, METH_NOARGS,
     "release($self, /)\n--\n\n"
     "Gives all the names back. Does nothing unless `held`. Any thread may call it."},
    {"__enter__", (PyCFunction)slot_enter, METH_NOARGS, NULL},
    {"__exit__", (PyCFunction)slot_release, METH_VARARGS, NULL},
    {0},
};

static PyMemberDef members[] = {
    {"_handle", T_OBJECT, offsetof(struct slot, capsule), READONLY, NULL},
    {"_names", T_OBJECT_EX, offsetof(struct slot, names), 0, NULL},
    {"_values", T_OBJECT_EX, offsetof(struct slot, values), 0, NULL},
    {"_blocked_thread", T_OBJECT, offsetof(struct slot, blocked_thread), 0, NULL},
    {"_served", T_BOOL, offsetof(struct slot, served), 0, NULL},
    {0},
};

static PyGetSetDef properties[] = {
    {"held", slot_get_held, NULL, "False after `release`, in a forked child, and in a copy.", NULL},
    {0},
};

static PyType_Slot type_slots[] = {
    {Py_tp_new, PyType_GenericNew}, {Py_tp_dealloc, slot_dealloc}, {Py_tp_methods, methods},
    {Py_tp_members, members},       {Py_tp_getset, properties},    {0},
};

static PyType_Spec type_spec = {
    .name = "getname._core.SlotBase",
    .basicsize = sizeof(struct slot),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE,
    .slots = type_slots,
};

PyObject *slot_make_type(void)
{
    return PyType_FromSpec(&type_spec);
}
