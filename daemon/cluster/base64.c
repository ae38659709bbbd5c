#include "base64.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "report.h"

static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

char *base64_encode(const char *text)
{
    size_t length = strlen(text);
    char *code = must_have(calloc((length + 2) / 3 * 4 + 1, 1));
    char *out = code;

    for (size_t i = 0; i < length; i += 3) {
        uint32_t group = 0;

        for (size_t j = i; j < i + 3; j++)
            group = group << 8 | (j < length ? (unsigned char)text[j] : 0);
        memset(out, '=', 4);
        for (size_t j = 0; j < 4 && i + j <= length; j++)
            out[j] = digits[group >> (18 - 6 * j) & 63];
        out += 4;
    }
    return code;
}

char *base64_decode(const char *code)
{
    size_t length = strspn(code, digits);
    size_t padding = strspn(code + length, "=");

    if (code[length + padding] != '\0' || padding > 2 || (length + padding) % 4 != 0)
        return NULL;

    char *text = must_have(calloc(length + 1, 1));
    size_t size = 0;
    uint32_t group = 0;

    for (size_t i = 0; i < length; i++) {
        group = group << 6 | (uint32_t)(strchr(digits, code[i]) - digits);
        if (i % 4 != 0)
            text[size++] = (char)(group >> (6 - i % 4 * 2));
    }
    if (strlen(text) == size)
        return text;
    free(text);
    return NULL;
}
