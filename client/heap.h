/* Memory, for a program that has nothing to do without it but exit. */
#ifndef GETNAME_CLIENT_HEAP_H
#define GETNAME_CLIENT_HEAP_H

#include <stdio.h>

/* Exits if an allocation has failed. */
void *must_have(void *memory);

/* A string that is put together by printing to `out`. */
struct draft {
    FILE *out;
    char *text;
    size_t size;
};

/* Returns `out`. */
FILE *draft_begin(struct draft *draft);
/* Returns `text`, to free(). */
char *draft_end(struct draft *draft);

#endif
