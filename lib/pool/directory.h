/*
 * The directory of the pools: $GETNAME_DIR, or else /dev/shm.
 *
 * A $GETNAME_DIR that cannot be used is an error. Falling back to /dev/shm would give the caller
 * other pools than it asked for, and so values that somebody else holds.
 */
#ifndef GETNAME_POOL_DIRECTORY_H
#define GETNAME_POOL_DIRECTORY_H

#include <dirent.h>

/* The path, which has not been checked. */
const char *gn_directory_path(void);
/* Returns a descriptor; -ENOTDIR for a bad $GETNAME_DIR, or -ENODEV if there is no /dev/shm. */
int gn_directory_open(void);
/* For reading the names of its files. NULL on failure. */
DIR *gn_directory_list(void);
/* A sentence that says what is wrong with $GETNAME_DIR. NULL if nothing is, or it is not set. */
const char *gn_directory_fault(void);

#endif
