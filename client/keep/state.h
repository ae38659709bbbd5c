/*
 * The state file of --keep-for, which says which path has which values. There is one for each user,
 * host, scope and pool, below $XDG_STATE_HOME/getname.
 *
 * It is replaced whole, by writing and renaming, so a kill or a full disk leaves the old file. This
 * is format version 1. A file of a released version must go on being read.
 *
 *     getname kept values 1     the version
 *     path PLACE PATH           PLACE is "-", or as place_describe() gives it
 *     value NAME VALUE          of the last path, in their order
 *     variable POSITION NAME    an --env that has had the last path's value at this position
 *     end HASH                  FNV-1a of all the lines before, in 16 hexadecimal digits
 *
 * In PATH and VALUE, a newline is written as %0A and a percent sign as %25.
 */
#ifndef GETNAME_CLIENT_KEEP_STATE_H
#define GETNAME_CLIENT_KEEP_STATE_H

#include <stdbool.h>
#include <stdint.h>

/* A value with its name, or a variable with its position. */
struct numbered {
    int number;
    char *text;
};

struct numbered_list {
    struct numbered *list;
    uint32_t count;
};

struct kept_path {
    char *path;
    char *place;
    struct numbered_list values;
    struct numbered_list variables;
};

/* All zeroes is empty. */
struct state {
    struct kept_path *paths;
    uint32_t count;
};

/* A missing file is empty. Exits, with a message, if it cannot be read, is damaged or is newer. */
struct state state_read(const char *file);
/* Returns 0 or an errno. The caller must have the file's lock. */
int state_write(const struct state *state, const char *file);
void state_free(struct state *state);

/* Returns NULL if the path is not there. */
struct kept_path *state_find(const struct state *state, const char *path);
/* These two move the other paths. */
struct kept_path *state_add(struct state *state, const char *path, const char *place);
void state_remove(struct state *state, struct kept_path *kept);

/* Copies `text` into the list at `index`, which may be the list's count. */
void numbered_set(struct numbered_list *list, uint32_t index, int number, const char *text);
/* Returns NULL if the text is not there. */
const struct numbered *numbered_find(const struct numbered_list *list, const char *text);

#endif
