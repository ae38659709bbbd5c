/* Making anybody's bytes safe to show. For the programs; the library itself never prints. */
#ifndef GETNAME_TEXT_H
#define GETNAME_TEXT_H

enum text_medium {
    TEXT_TERMINAL, /* logs too */
    TEXT_JSON,     /* between the quotes of a string */
    TEXT_DOT,      /* likewise */
};

/* Room enough for the escaped form of a string that fits in `size` bytes. */
#define TEXT_ESCAPED_SIZE(size) (6 * (size))

/* Yields valid UTF-8 on one line, with no control character, that reads as mere text. */
void gn_text_escape(char *escaped, const char *text, enum text_medium medium);

#endif
