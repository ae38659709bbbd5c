/* Reading a text file however an editor saved it. */
#ifndef GETNAME_COMMON_TEXTFILE_H
#define GETNAME_COMMON_TEXTFILE_H

#include <stddef.h>

enum { TEXTFILE_MAX = 1 << 20 };

/*
 * Returns the file's length and its bytes, to free(); -EFBIG above TEXTFILE_MAX. A NULL path means
 * standard input.
 */
int textfile_read(const char *path, char **bytes);
/*
 * Returns a string, to free(), with no byte order mark or no-break space, and "\n" for line ends.
 * UTF-16 and UTF-32 become UTF-8; other bytes stay. -EILSEQ if the bytes are not text.
 */
int textfile_decode(const char *bytes, size_t size, char **text);
/* Reads a file and decodes it. */
int textfile_load(const char *path, char **text);
/* Cuts the white space off both ends, in place, and returns the new start. */
char *textfile_trim(char *text);

#endif
