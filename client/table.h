/* Tables with aligned columns. */
#ifndef GETNAME_CLIENT_TABLE_H
#define GETNAME_CLIENT_TABLE_H

#include <stdio.h>

/* Print rows to `rows`, with tabs between cells. Only the last cell may be other than ASCII. */
struct table {
    FILE *rows;
    char *text;
    size_t size;
};

void table_begin(struct table *table, const char *heading);
/* Writes the table to standard output. */
void table_end(struct table *table);

#endif
