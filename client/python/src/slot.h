/*
 * _core.SlotBase, the part of getname.Slot that owns a handle.
 *
 * Python may run a signal handler, and so raise, between any two steps of Python
 * code, but not inside a C function. Two rules keep such an exception from
 * leaking a name:
 *   - The slot exists before the handle is opened, and each method stores what it
 *     gets in the slot. Whatever step was reached, release() undoes it.
 *   - release(), __enter__() and __exit__() run no Python code before they are done.
 *
 * A slot and its handle refer to each other until release(). The garbage
 * collector cannot see this cycle, so a slot that the program has dropped keeps
 * its names, even while the interpreter shuts down.
 */
#ifndef GETNAME_PYTHON_SLOT_H
#define GETNAME_PYTHON_SLOT_H

#include "common.h"

/* Returns a new type object, since each interpreter needs its own. */
PyObject *slot_make_type(void);

#endif
