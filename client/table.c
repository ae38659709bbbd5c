#include "table.h"

#include <stdlib.h>
#include <string.h>

#include "os/text.h"

enum { COLUMNS_MAX = 16, GAP = 2 };

static int characters(const char *text, int length)
{
    int count = 0;

    for (int i = 0; i < length; i++)
        count += !gn_text_continues(text[i]);
    return count;
}

void table_print(struct draft *rows)
{
    char *text = draft_end(rows);
    int widths[COLUMNS_MAX] = {0};

    /* Once to measure, and once to print. */
    for (int pass = 0; pass < 2; pass++) {
        size_t column = 0;

        for (const char *cell = text; *cell != '\0';) {
            int length = (int)strcspn(cell, "\t\n");
            int width = characters(cell, length);
            bool last = cell[length] != '\t';

            if (!last && width > widths[column])
                widths[column] = width;
            if (pass == 1 && last)
                printf("%.*s\n", length, cell);
            else if (pass == 1)
                printf("%.*s%*s", length, cell, widths[column] - width + GAP, "");
            column = last ? 0 : column + 1;
            cell += length + (cell[length] != '\0');
        }
    }
    free(text);
}
