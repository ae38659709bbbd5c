/* Reading a text file however an editor saved it. */
#ifndef GETNAME_DAEMON_TEXTFILE_H
#define GETNAME_DAEMON_TEXTFILE_H

#include <stddef.h>

enum { TEXTFILE_MAX = 1 << 20 };

/* Returns the file's length and its bytes, to free(); -EFBIG above TEXTFILE_MAX. */
int textfile_read(const char *path, char **bytes);
/*
 * Returns a string, to free(), with no byte order mark or no-break space, and "\n" for line ends.
 * UTF-16 and UTF-32 become UTF-8; other bytes stay. -EILSEQ for what is no text.
 */
int textfile_decode(const char *bytes, size_t size, char **text);

#endif
