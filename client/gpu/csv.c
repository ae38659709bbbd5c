#include "gpu/csv.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "util/prefix.h"

bool csv_next_row(char **text, struct row *row)
{
    for (const char *line; (line = strsep(text, "\r\n")) != NULL;) {
        if (line[0] != '\0' && !starts_with(line, "WARNING:")) {
            *row = (struct row){.line = line, .rest = line};
            return true;
        }
    }
    return false;
}

static void read_up_to(struct row *row, const char *separators, char *text, size_t size)
{
    const char *start = row->rest != NULL ? row->rest + strspn(row->rest, " ") : "";
    int length = (int)strcspn(start, separators);

    row->bad |= row->rest == NULL || (length == 0 && start[0] != '\0');
    row->rest = start[length] != '\0' ? start + length + 1 : NULL;
    snprintf(text, size, "%.*s", length, start);
    if ((start[0] == '[' && start[length - 1] == ']') || strcmp(text, "N/A") == 0)
        text[0] = '\0';
}

void csv_read_text(struct row *row, char *text, size_t size)
{
    read_up_to(row, ",", text, size);
}

void csv_read_rest(struct row *row, char *text, size_t size)
{
    read_up_to(row, "", text, size);
}

int64_t csv_read_number(struct row *row)
{
    char text[sizeof("9223372036854775807")];
    char *end;

    csv_read_text(row, text, sizeof(text));
    if (text[0] == '\0')
        return CSV_UNREPORTED;

    long long number = strtoll(text, &end, 10);

    row->bad |= !isdigit((unsigned char)text[0]) || *end != '\0' || number > INT32_MAX;
    return row->bad ? CSV_UNREPORTED : number;
}
