/* Making untrusted bytes safe to show. The programs use this; the library never prints. */
#ifndef GETNAME_UTIL_ESCAPE_H
#define GETNAME_UTIL_ESCAPE_H

#include <stdbool.h>

enum text_medium {
    TEXT_TERMINAL,   /* logs too */
    TEXT_JSON,       /* between the quotes of a string */
    TEXT_DOT,        /* likewise */
    TEXT_PROMETHEUS, /* likewise */
};

/* Room enough for the escaped form of a string that fits in `size` bytes. */
#define TEXT_ESCAPED_SIZE(size) (6 * (size))

/*
 * Writes `text` to `escaped` as one line of valid UTF-8, with no control character and
 * nothing that the medium would interpret.
 */
void gn_escape(char *escaped, const char *text, enum text_medium medium);

/* Whether a byte of UTF-8 is other than the first of its character. */
static inline bool gn_utf8_continues(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

#endif
