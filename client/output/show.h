/* Printing values and labels. Other users chose them, so they may have any bytes and any length. */
#ifndef GETNAME_CLIENT_OUTPUT_SHOW_H
#define GETNAME_CLIENT_OUTPUT_SHOW_H

#include <stdbool.h>
#include <stdio.h>

#include "getname.h"
#include "util/escape.h"

enum { BRIEF_MAX = 60 };

struct brief {
    char text[BRIEF_MAX + sizeof("...")];
};

/* Returns the value as people know it, or its start and "..." if it is long. Escapes nothing. */
struct brief show_brief(const char *value);
/* Returns the text with gn_escape() applied, as a string to free(). */
char *show_escaped(const char *text, enum text_medium medium);
void show_text(FILE *out, const char *text, enum text_medium medium);

/* The PID by which a person can end the entry's job. */
int32_t show_pid(const struct getname_entry *entry);
/* Writes who an entry is, as in "PID 7 of root (make)", for a message. Escapes nothing. */
void show_process(FILE *out, const struct getname_entry *entry, bool with_user);
/* "low", "normal" or "high" */
const char *show_priority(int priority);
/* How long the entry has held or waited. */
uint64_t show_age_ms(const struct getname_entry *entry);
/* Writes the same as text, such as 5m03s. */
void show_age(FILE *out, const struct getname_entry *entry);

static inline const char *show_boolean(bool value)
{
    return value ? "true" : "false";
}

/* Whether any holder's value differs from its name. */
bool show_has_values(const struct getname_list *list);

#endif
