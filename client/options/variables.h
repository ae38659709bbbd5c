/* The variables of --env. */
#ifndef GETNAME_CLIENT_OPTIONS_VARIABLES_H
#define GETNAME_CLIENT_OPTIONS_VARIABLES_H

#include <stdint.h>

enum { ALL_VALUES = -1 };

struct variable {
    char *name;
    int position;     /* of its value, as in -e A,B,C; or ALL_VALUES, joined by commas */
    const char *text; /* of -e NAME=TEXT, or NULL */
};

/* All zeroes is none. */
struct variables {
    struct variable *list;
    uint32_t count;
    int options;     /* how many --env there were */
    int list_length; /* of every list such as A,B,C; 0 if there is none */
};

/* Reads the value of one --env, which must last. Exits, with a message, if it is bad. */
void variables_parse(struct variables *variables, const char *value);
void variables_free(struct variables *variables);

#endif
