/*
 * Values that people know by another name. With --gpu the pool holds each GPU's UUID, because only
 * the UUID is the same in every container, but people see nvidia-smi's index. report() and fail()
 * apply the aliases to every message.
 */
#ifndef GETNAME_CLIENT_OUTPUT_ALIAS_H
#define GETNAME_CLIENT_OUTPUT_ALIAS_H

#include "getname.h"

/* From now on, `value` is shown as `alias`. Both are copied. */
void alias_add(const char *value, const char *alias);
/* Returns the text with each registered value replaced by its alias, as a string to free(). */
char *alias_apply(const char *text);
/* The same for a string from malloc(), which is freed and replaced. */
void alias_replace(char **text);
/* Replaces the values of a listing's holders, and those that its waiters wait for. */
void alias_replace_in_list(struct getname_list *list);

#endif
