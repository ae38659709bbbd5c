/* The log: one line for each event, on standard error. */
#ifndef GETNAME_DAEMON_LOG_H
#define GETNAME_DAEMON_LOG_H

#include <syslog.h>

/* Who is speaking: "getnamed", unless main() says otherwise. */
extern const char *log_program;

/* `priority` is LOG_ERR, LOG_WARNING or LOG_INFO. */
__attribute__((format(printf, 2, 3))) void log_line(int priority, const char *format, ...);

#endif
