/* Messages about the pool in hand. Whatever fails here logs why, and returns an exit status. */
#ifndef GETNAME_CLUSTER_REPORT_H
#define GETNAME_CLUSTER_REPORT_H

#include <sysexits.h>

/* Names the pool that later messages are about. */
void report_on(const char *pool);
/* Logs a line, as an error unless `status` is EX_OK, and returns `status`. */
__attribute__((format(printf, 2, 3))) int report(int status, const char *format, ...);
/* Whether all output was written, as an exit status. */
int flush_output(void);
/* Exits for want of memory, which is as safe as being killed. */
void *must_have(void *memory);
/* A string, to free(). */
__attribute__((format(printf, 1, 2))) char *format_text(const char *format, ...);

#endif
