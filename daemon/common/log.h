/* The log: one line for each event, on standard error. */
#ifndef GETNAME_COMMON_LOG_H
#define GETNAME_COMMON_LOG_H

#include <syslog.h>

/* The name that starts each line. It is "getnamed" unless main() sets another. */
extern const char *log_program;

/* `priority` is LOG_ERR, LOG_WARNING or LOG_INFO. */
__attribute__((format(printf, 2, 3))) void log_line(int priority, const char *format, ...);

#endif
