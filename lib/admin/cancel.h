/* Ending the waits of other handles. shm/standing.h says why a served caller is never hit. */
#ifndef GETNAME_ADMIN_CANCEL_H
#define GETNAME_ADMIN_CANCEL_H

#include "admin/snapshot.h"

/*
 * Does the work of getname_cancel_waiters(). `left` is a zeroed list, which gets the waiters that
 * match and cannot be cancelled. The caller frees it, even on failure.
 */
int gn_cancel(const struct address *address, const char *pattern, uid_t user,
              struct getname_list *left);

#endif
