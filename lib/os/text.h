/* Making anybody's bytes safe to show. For the programs; the library itself never prints. */
#ifndef GETNAME_TEXT_H
#define GETNAME_TEXT_H

#include <stdbool.h>

enum text_medium {
    TEXT_TERMINAL,   /* logs too */
    TEXT_JSON,       /* between the quotes of a string */
    TEXT_DOT,        /* likewise */
    TEXT_PROMETHEUS, /* likewise */
};

/* Room enough for the escaped form of a string that fits in `size` bytes. */
#define TEXT_ESCAPED_SIZE(size) (6 * (size))

/* Yields valid UTF-8 on one line, with no control character, that reads as mere text. */
void gn_text_escape(char *escaped, const char *text, enum text_medium medium);

/* Whether a byte of UTF-8 is other than the first of its character. */
static inline bool gn_text_continues(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

#endif
