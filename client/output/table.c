#include "output/table.h"

#include <locale.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <wchar.h>

#include "util/escape.h"

#define ELLIPSIS "..."

enum {
    COLUMNS_MAX = 16,
    GAP = 2,
    DEFAULT_TERMINAL_WIDTH = 80,
    LAST_WIDTH_KEPT = 16, /* the last column keeps so much until the others are as narrow */
    WIDTH_MIN = 8,        /* a PID with its mark is never cut */
};

struct table {
    enum view_style style;
    int columns;
    int widths[COLUMNS_MAX];
};

enum view_style table_choose_style(bool verbose)
{
    if (!isatty(STDOUT_FILENO))
        return VIEW_SCRIPT;
    return verbose ? VIEW_VERBOSE : VIEW_BRIEF;
}

static int terminal_width(void)
{
    struct winsize size;
    const char *variable = getenv("COLUMNS");
    long columns = variable != NULL ? strtol(variable, NULL, 10) : 0;

    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col != 0)
        return size.ws_col;
    return columns > 0 && columns <= UINT16_MAX ? (int)columns : DEFAULT_TERMINAL_WIDTH;
}

/* The columns that a character of `size` bytes takes: 2 for Chinese, 0 for an accent. */
static int character_width(const char *character, int size)
{
    mbstate_t state = {0};
    wchar_t wide;
    int width =
        mbrtowc(&wide, character, (size_t)size, &state) == (size_t)size ? wcwidth(wide) : -1;

    if (width >= 0)
        return width;
    /* The C library does not know it. Wide characters all have three bytes or more. */
    return size >= 3 ? 2 : 1;
}

/* Returns the width of the longest start of a cell that fits in `room`, and shortens `length`. */
static int measure(const struct table *table, const char *cell, int *length, int room)
{
    int width = 0;

    for (int used = 0, size = 1; used < *length; used += size) {
        for (size = 1; gn_utf8_continues(cell[used + size]);)
            size++;

        int more = table->style == VIEW_SCRIPT ? 1 : character_width(cell + used, size);

        if (width + more > room) {
            *length = used;
            break;
        }
        width += more;
    }
    return width;
}

/* The last cell of a row that has fewer cells than the heading spans the remaining columns. */
static void measure_columns(struct table *table, const char *text)
{
    for (int column = 0; *text != '\0';) {
        int length = (int)strcspn(text, "\t\n");
        int width = measure(table, text, &length, INT32_MAX);
        bool last = text[length] != '\t';

        if (column >= table->columns)
            table->columns = column + 1;
        if ((!last || column + 1 == table->columns) && width > table->widths[column])
            table->widths[column] = width;
        column = last ? 0 : column + 1;
        text += length + (text[length] != '\0');
    }
}

/* Narrows the last column first, since that has the label. After that, narrows the widest. */
static void fit_columns(struct table *table, int room)
{
    int *last = &table->widths[table->columns - 1];
    int excess = GAP * (table->columns - 1) - room;

    for (int column = 0; column < table->columns; column++)
        excess += table->widths[column];
    for (; excess > 0 && *last > LAST_WIDTH_KEPT; excess--)
        --*last;
    for (; excess > 0; excess--) {
        int *widest = table->widths;

        for (int *width = table->widths; width <= last; width++)
            widest = *width >= *widest ? width : widest;
        if (*widest <= WIDTH_MIN)
            return;
        --*widest;
    }
}

/* Prints a cell, cut short if it is wider than `room`, and returns the width that it took. */
static int print_cell(const struct table *table, const char *cell, int length, int room)
{
    int shown = length;
    int width = measure(table, cell, &shown, room);
    const char *ending = shown < length ? ELLIPSIS : "";

    if (shown < length)
        width = measure(table, cell, &shown, room - (int)strlen(ending));
    printf("%.*s%s", shown, cell, ending);
    return width + (int)strlen(ending);
}

void table_print(struct strbuf *rows, enum view_style style)
{
    char *text = strbuf_end(rows);
    struct table table = {.style = style};
    int column = 0;

    /* Escaped text is UTF-8 whatever the user's locale is, and wcwidth() needs such a locale. */
    if (style != VIEW_SCRIPT && setlocale(LC_CTYPE, "C.UTF-8") == NULL)
        setlocale(LC_CTYPE, "");
    measure_columns(&table, text);
    if (style == VIEW_BRIEF)
        fit_columns(&table, terminal_width());
    for (const char *cell = text; *cell != '\0';) {
        int length = (int)strcspn(cell, "\t\n");
        bool last = cell[length] != '\t';
        bool spans = last && column + 1 < table.columns;
        int width = print_cell(&table, cell, length, spans ? INT32_MAX : table.widths[column]);

        if (last)
            putchar('\n');
        else
            printf("%*s", table.widths[column] - width + GAP, "");
        column = last ? 0 : column + 1;
        cell += length + (cell[length] != '\0');
    }
    setlocale(LC_CTYPE, "C");
    free(text);
}
