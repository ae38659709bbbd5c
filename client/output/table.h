/* Tables with aligned columns. */
#ifndef GETNAME_CLIENT_OUTPUT_TABLE_H
#define GETNAME_CLIENT_OUTPUT_TABLE_H

#include <stdbool.h>

#include "output/xalloc.h"

/* Whom a view is for. Scripts cut tables by position, so the form for a pipe never changes. */
enum view_style {
    VIEW_SCRIPT,  /* standard output is no terminal */
    VIEW_BRIEF,   /* a terminal: what a person came for, cut to the terminal's width */
    VIEW_VERBOSE, /* a terminal, with --verbose: every column, and nothing cut */
};

/* Looks at standard output. `verbose` is the option. */
enum view_style table_choose_style(bool verbose);
/*
 * Ends `rows`, writes it to standard output, and frees it. Its lines are the rows, the first of
 * them the heading, with tabs between cells of escaped text.
 */
void table_print(struct strbuf *rows, enum view_style style);

#endif
