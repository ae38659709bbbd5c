/*
 * Assertions, which stop a program that is configured with --enable-assertions, as test builds are.
 *
 * Assert only what the program's own logic guarantees. What is read from a segment may be damaged,
 * and gets an error.
 */
#ifndef GETNAME_UTIL_ASSERTION_H
#define GETNAME_UTIL_ASSERTION_H

#ifdef GETNAME_ASSERTIONS
#include <assert.h>
#define gn_assert(condition) assert(condition)
#else
#define gn_assert(condition) ((void)sizeof(condition))
#endif

#endif
