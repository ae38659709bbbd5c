#include "table.h"

#include <stdlib.h>
#include <string.h>

#include "report.h"

enum { COLUMNS_MAX = 16, GAP = 2 };

void table_begin(struct table *table, const char *heading)
{
    table->rows = must_have(open_memstream(&table->text, &table->size));
    fprintf(table->rows, "%s\n", heading);
}

void table_end(struct table *table)
{
    int widths[COLUMNS_MAX] = {0};

    fclose(table->rows);
    must_have(table->text);
    /* Once to measure, and once to print. */
    for (int pass = 0; pass < 2; pass++) {
        size_t column = 0;

        for (const char *cell = table->text; *cell != '\0';) {
            int length = (int)strcspn(cell, "\t\n");
            bool last = cell[length] != '\t';

            if (!last && length > widths[column])
                widths[column] = length;
            if (pass == 1)
                printf("%-*.*s%s", last ? 0 : widths[column] + GAP, length, cell, last ? "\n" : "");
            column = last ? 0 : column + 1;
            cell += length + (cell[length] != '\0');
        }
    }
    free(table->text);
}
