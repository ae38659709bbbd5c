/* File operations, with errors as -errno. */
#ifndef GETNAME_FILE_H
#define GETNAME_FILE_H

#include <fcntl.h>
#include <stddef.h>
#include <stdint.h>

/* The error of the call that has just failed, with -ENOSPC for a quota too. */
int gn_file_error(void);
/* Opens close-on-exec, and never as 0, 1 or 2, where a stray printf() would reach a pool. */
int gn_file_open(int dir_fd, const char *path, int flags);
/* Closes *fd, if open, and sets it to -1. */
void gn_file_close(int *fd);
/* Reads a small file into a string; what does not fit is left out. */
int gn_file_read(const char *path, char *text, size_t size);
/* Backs a range with memory, so that touching it cannot raise SIGBUS. */
int gn_file_commit(int fd, uint64_t offset, uint64_t length);
/* A shared mapping that mlockall(MCL_FUTURE) does not pin, or NULL. */
void *gn_file_map(int fd, uint64_t offset, size_t length, int protection);

/* Sets or clears an OFD lock without waiting; -EAGAIN if another is in the way. */
int gn_file_lock(int fd, short type, int64_t start, int64_t length);
/* The length of some other description's lock in the range, 0 if none, or an error. */
int64_t gn_file_locked(int fd, int64_t start, int64_t length);

#endif
