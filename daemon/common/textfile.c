#include "common/textfile.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "util/items.h"

static int read_stream(FILE *file, char **bytes)
{
    *bytes = malloc(TEXTFILE_MAX + 1);

    int result = *bytes != NULL ? (int)fread(*bytes, 1, TEXTFILE_MAX + 1, file) : -ENOMEM;

    if (ferror(file))
        result = -errno;
    else if (result > TEXTFILE_MAX)
        result = -EFBIG;
    if (result < 0) {
        free(*bytes);
        *bytes = NULL;
    }
    return result;
}

int textfile_read(const char *path, char **bytes)
{
    if (path == NULL)
        return read_stream(stdin, bytes);

    FILE *file = fopen(path, "re");

    if (file == NULL)
        return -errno;

    int result = read_stream(file, bytes);

    fclose(file);
    return result;
}

/* Detects UTF-16 and UTF-32 by the byte order mark, or by the zeroes of a first ASCII character. */
static const char *wide_encoding(const char *bytes, size_t size)
{
    if (size >= 4 && bytes[2] == 0 && bytes[3] == 0)
        return "UTF-32LE";
    if (size >= 4 && bytes[0] == 0 && bytes[1] == 0)
        return "UTF-32BE";
    if (size >= 2 && (memcmp(bytes, "\xff\xfe", 2) == 0 || bytes[1] == 0))
        return "UTF-16LE";
    if (size >= 2 && (memcmp(bytes, "\xfe\xff", 2) == 0 || bytes[0] == 0))
        return "UTF-16BE";
    return NULL;
}

/* Returns the length written to `text`, which has room for twice `size`. */
static int convert(const char *bytes, size_t size, char *text)
{
    const char *encoding = wide_encoding(bytes, size);

    if (encoding == NULL) {
        memcpy(text, bytes, size);
        return (int)size;
    }

    iconv_t converter = iconv_open("UTF-8", encoding);
    char *in = (char *)bytes; /* iconv() predates const, and only reads it */
    char *out = text;
    size_t room = 2 * size;

    if ((intptr_t)converter == -1)
        return -EILSEQ;

    size_t converted = iconv(converter, &in, &size, &out, &room);

    iconv_close(converter);
    return converted == (size_t)-1 ? -EILSEQ : (int)(out - text);
}

int textfile_decode(const char *bytes, size_t size, char **text)
{
    *text = calloc(2 * size + 1, 1);
    if (*text == NULL)
        return -ENOMEM;

    int length = convert(bytes, size, *text);

    if (length < 0 || strlen(*text) != (size_t)length) {
        free(*text);
        return -EILSEQ;
    }
    gn_items_replace_invisible(*text);
    return 0;
}

int textfile_load(const char *path, char **text)
{
    char *bytes = NULL;
    int result = textfile_read(path, &bytes);

    if (bytes != NULL)
        result = textfile_decode(bytes, (size_t)result, text);
    free(bytes);
    return result;
}

char *textfile_trim(char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    for (size_t end = strlen(text); end > 0 && isspace((unsigned char)text[end - 1]); end--)
        text[end - 1] = '\0';
    return text;
}
