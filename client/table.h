/* Tables with aligned columns. */
#ifndef GETNAME_CLIENT_TABLE_H
#define GETNAME_CLIENT_TABLE_H

#include "heap.h"

/*
 * Ends a draft and writes it to standard output. Its lines are rows, the first
 * of them the heading, with tabs between cells of escaped text.
 */
void table_print(struct draft *rows);

#endif
