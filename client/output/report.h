/* Messages: one line each, on standard error. */
#ifndef GETNAME_CLIENT_OUTPUT_REPORT_H
#define GETNAME_CLIENT_OUTPUT_REPORT_H

#include "output/xalloc.h"
#include "pool/address.h"

__attribute__((format(printf, 1, 2))) void report(const char *format, ...);
__attribute__((format(printf, 2, 3))) _Noreturn void fail(int status, const char *format, ...);
/* Explains an error of the library, and returns the exit status for it. */
int report_pool_error(const struct address *address, int error);
/* Writes out standard output, and returns the exit status. */
int report_flush(void);

#endif
