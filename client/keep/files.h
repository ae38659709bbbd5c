/*
 * Finding the state file (state.h), and its locks.
 *
 * The locks are bytes of a second file, which is never replaced. They end with their process. They
 * keep callers from losing each other's changes to the state file, and never decide who gets a
 * value: the pool does that.
 */
#ifndef GETNAME_CLIENT_KEEP_FILES_H
#define GETNAME_CLIENT_KEEP_FILES_H

#include "pool/address.h"

struct keep_files {
    char *state; /* the path of the state file */
    int locks;
};

/* Makes the directory and the file of locks if need be. Exits, with a message, if it cannot. */
struct keep_files files_open(const struct address *address);
/* Also gives up the locks. */
void files_close(struct keep_files *files);

/* Tries to take the lock of the state file, or unless `path` is NULL, the lock of that path. */
bool files_try_lock(const struct keep_files *files, const char *path);
void files_unlock_state(const struct keep_files *files);

#endif
