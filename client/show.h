/* Values for people and programs to read. They are anybody's bytes, of any length. */
#ifndef GETNAME_CLIENT_SHOW_H
#define GETNAME_CLIENT_SHOW_H

#include <stdio.h>

#include "listing.h"
#include "os/text.h"

enum { BRIEF_MAX = 60 };

struct brief {
    char text[BRIEF_MAX + sizeof("...")];
};

/* The text, or its start and "...": for a line that has more to say. It is not escaped. */
struct brief show_brief(const char *text);
/* A string to free(). */
char *show_escaped(const char *text, enum text_medium medium);
void show_text(FILE *out, const char *text, enum text_medium medium);

static inline const char *show_boolean(bool value)
{
    return value ? "true" : "false";
}

/* Whether any holder's value says more than its name does. */
bool show_has_values(const struct getname_list *list);

#endif
