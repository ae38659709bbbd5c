/* Allocation that exits the program when memory has run out. */
#ifndef GETNAME_CLIENT_OUTPUT_XALLOC_H
#define GETNAME_CLIENT_OUTPUT_XALLOC_H

#include <stdio.h>

/* Returns the result of an allocation, or exits if it is NULL. */
void *must_have(void *memory);
/* Returns the text as a string to free(). */
__attribute__((format(printf, 1, 2))) char *must_format(const char *format, ...);

/* A string that is put together by printing to `out`. */
struct strbuf {
    FILE *out;
    char *text;
    size_t size;
};

/* Starts an empty string, and returns `out`. */
FILE *strbuf_begin(struct strbuf *strbuf);
/* Closes `out`, and returns `text`, which the caller must free(). */
char *strbuf_end(struct strbuf *strbuf);

#endif
