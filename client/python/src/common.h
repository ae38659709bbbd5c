/*
 * What the extension's files share. Each includes this header first.
 *
 * One wheel serves Python 3.9 and later, whichever version's headers built it.
 * Py_LIMITED_API hides newer functions, but two features change with the headers
 * all the same, and must not be used:
 *   - "#" in a format. From 3.13, the headers call the functions that older
 *     interpreters reject it in.
 *   - Py_RETURN_NONE and its like. From 3.12, they do not count the reference.
 */
#ifndef GETNAME_PYTHON_COMMON_H
#define GETNAME_PYTHON_COMMON_H

#define Py_LIMITED_API 0x03090000
#include <Python.h>

#include "getname.h"

/* The name of the capsules that contain a struct getname_request. */
#define REQUEST_CAPSULE "getname.request"

static inline PyObject *new_none(void)
{
    Py_INCREF(Py_None);
    return Py_None;
}

/* Raises the subclass of OSError that goes with `error`, which is -errno. Returns NULL. */
static inline PyObject *raise_explained(int error, const char *explanation)
{
    PyObject *arguments = Py_BuildValue("iN", -error, PyUnicode_DecodeFSDefault(explanation));

    if (arguments != NULL)
        PyErr_SetObject(PyExc_OSError, arguments);
    Py_XDECREF(arguments);
    return NULL;
}

static inline PyObject *raise_error(int error)
{
    return raise_explained(error, getname_strerror(error));
}

/* Appends `item` and drops the reference to it. If that fails or `item` is NULL, clears `*list`. */
static inline void append_or_clear(PyObject **list, PyObject *item)
{
    if (item == NULL || PyList_Append(*list, item) < 0)
        Py_CLEAR(*list);
    Py_XDECREF(item);
}

#endif
