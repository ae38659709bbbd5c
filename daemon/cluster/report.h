/*
 * Messages about the pool that is being worked on. Throughout this folder, a function that returns
 * an int returns an exit status, and has already logged the reason for a failure.
 */
#ifndef GETNAME_CLUSTER_REPORT_H
#define GETNAME_CLUSTER_REPORT_H

#include <sysexits.h>

/* Names the pool that later messages are about. */
void report_on(const char *pool);
/* Logs a line, as an error unless `status` is EX_OK, and returns `status`. */
__attribute__((format(printf, 2, 3))) int report(int status, const char *format, ...);
/* Returns `memory`, or exits if it is NULL. That is safe, as being killed at any moment is. */
void *must_have(void *memory);
/* Like asprintf(), but returns the string. */
__attribute__((format(printf, 1, 2))) char *format_text(const char *format, ...);

#endif
