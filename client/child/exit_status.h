/* The exit statuses that a shell gives for a program that did not exit by itself. */
#ifndef GETNAME_CLIENT_CHILD_EXIT_STATUS_H
#define GETNAME_CLIENT_CHILD_EXIT_STATUS_H

#include <errno.h>

enum {
    STATUS_CANNOT_EXECUTE = 126,
    STATUS_NOT_FOUND = 127,
    STATUS_SIGNALLED = 128, /* plus the number of the signal */
};

/* The status for an exec that has failed with this errno. */
static inline int exit_status_of_exec(int error)
{
    return error == ENOENT || error == ENOTDIR ? STATUS_NOT_FOUND : STATUS_CANNOT_EXECUTE;
}

#endif
