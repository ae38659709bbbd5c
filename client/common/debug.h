/* GETNAME_DEBUG=1, with which the command explains its decisions on standard error. */
#ifndef GETNAME_CLIENT_COMMON_DEBUG_H
#define GETNAME_CLIENT_COMMON_DEBUG_H

/* Prints one line, unless the variable is unset, empty or 0. */
__attribute__((format(printf, 1, 2))) void debug(const char *format, ...);

#endif
