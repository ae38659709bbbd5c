#include "util/escape.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

/* Decodes one UTF-8 character and returns its length, or 0 if the bytes are not one. */
static size_t decode(const unsigned char *bytes, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t length = 0;

    *code = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    while (length < 5 && (bytes[0] & 0x80 >> length) != 0)
        length++;
    if (length < 2 || length > 4)
        return 0;
    *code &= 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if (!gn_utf8_continues((char)bytes[i]))
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3fU);
    }

    bool surrogate = *code >= 0xd800 && *code <= 0xdfff;

    return *code < least[length] || *code > 0x10ffff || surrogate ? 0 : length;
}

/* Control characters, line separators, marks that change text direction, and what XML forbids. */
static bool needs_escape(uint32_t code)
{
    return code < 0x20 || (code >= 0x7f && code <= 0x9f) || code == 0x061c || code == 0x200e ||
           code == 0x200f || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069) || code == 0xfffe || code == 0xffff;
}

void gn_escape(char *escaped, const char *text, enum text_medium medium)
{
    /* Graphviz and Prometheus read one backslash as an escape of their own. */
    const char *backslash = medium == TEXT_TERMINAL ? "\\" : "\\\\";

    while (*text != '\0') {
        uint32_t code;
        size_t length = decode((const unsigned char *)text, &code);

        if (medium == TEXT_JSON && (length == 0 || needs_escape(code))) {
            escaped += sprintf(escaped, "\\u%04x", length == 0 ? 0xfffd : code);
        } else if (length == 0 || (length == 1 && needs_escape(code))) {
            escaped += sprintf(escaped, "%sx%02x", backslash, (unsigned char)*text);
        } else if (needs_escape(code)) {
            escaped += sprintf(escaped, "%su%04x", backslash, code);
        } else if (medium == TEXT_DOT && code == '&') {
            escaped = stpcpy(escaped, "&amp;");
        } else {
            if (medium != TEXT_TERMINAL && (code == '"' || code == '\\'))
                *escaped++ = '\\';
            escaped = mempcpy(escaped, text, length);
        }
        text += length != 0 ? length : 1;
    }
    *escaped = '\0';
}
