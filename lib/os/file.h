/* File operations, with errors as -errno. */
#ifndef GETNAME_FILE_H
#define GETNAME_FILE_H

#include <fcntl.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Returns -errno for the call that has just failed, with EDQUOT reported as -ENOSPC. */
int gn_file_error(void);
/*
 * openat(), always close-on-exec. Never returns 0, 1 or 2, so that a stray printf() in a
 * program that has closed those cannot write into the file.
 */
int gn_file_open(int dir_fd, const char *path, int flags);
/* Moves a descriptor above 2, for the same reason. Passes an error through. */
int gn_file_lift(int fd);
/* Closes *fd, if open, and sets it to -1. */
void gn_file_close(int *fd);
/* Reads as much of a small file as fits into a string. Returns the length, or an error. */
int gn_file_read(const char *path, char *text, size_t size);
bool gn_file_on_tmpfs(int fd);
/* Allocates memory for a range of the file, so that touching it cannot raise SIGBUS. */
int gn_file_commit(int fd, uint64_t offset, uint64_t length);
/* Makes a shared mapping that mlockall(MCL_FUTURE) does not lock. NULL on failure. */
void *gn_file_map(int fd, uint64_t offset, size_t length, int protection);

/*
 * Sets or clears an open file description (OFD) lock without waiting. -EAGAIN if another
 * lock conflicts.
 */
int gn_file_lock(int fd, short type, int64_t start, int64_t length);
/*
 * Looks in the range for a lock of any other open file description. Returns the length of
 * that lock, 0 if there is none, or an error.
 */
int64_t gn_file_locked(int fd, int64_t start, int64_t length);

#endif
