/* A pool's holders and waiters, as tables and as JSON. */
#ifndef GETNAME_CLIENT_OUTPUT_ENTRIES_H
#define GETNAME_CLIENT_OUTPUT_ENTRIES_H

#include "output/survey.h"
#include "output/table.h"

enum pool_column { WITHOUT_POOL_COLUMN, WITH_POOL_COLUMN };

/* Prints the holders of these pools, then their waiters, then what any marks mean. */
void entries_print_tables(const struct survey *survey, enum pool_column pools,
                          enum view_style style);
/* Prints an empty line and the table of one pool's waiters, or nothing if it has none. */
void entries_print_queue(const struct getname_list *list, enum view_style style);
/* Writes the cells PID, USER, AGE and LABEL of a row, with tabs between them. */
void entries_print_cells(FILE *out, const struct getname_entry *entry);

/* Returns a copy of the holders in the order of their values, to free(). It shares their texts. */
struct getname_entry *entries_sort_holders(const struct getname_list *list);

/* Prints the JSON object of list->entries[index]. */
void entries_print_object(const struct getname_list *list, uint32_t index);
/* Prints the JSON array of `count` entries, from list->entries[first] on. */
void entries_print_array(const struct getname_list *list, uint32_t first, uint32_t count);

#endif
