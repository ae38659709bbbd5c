/* Scopes, pools, and the names of their segments. */
#ifndef GETNAME_ADDRESS_H
#define GETNAME_ADDRESS_H

#include <stdbool.h>

#define SHM_DIRECTORY "/dev/shm"
#define DEFAULT_POOL "default"
#define WORD_RULE "1 to 64 of A-Z a-z 0-9 _ -"

enum { WORD_MAX = 64 }; /* the longest name of a scope or a pool */

struct scope {
    char name[WORD_MAX + 1];
    bool system;
    bool personal; /* it is named for the caller's ID */
};

struct address {
    struct scope scope;
    char pool[WORD_MAX + 1];
    char file[sizeof("getname..") + WORD_MAX + WORD_MAX]; /* in SHM_DIRECTORY */
};

/* Whether a scope or a pool may be called that. */
bool gn_address_word_valid(const char *word);
/* The system scope, or $GETNAME_SCOPE, or the caller's own; -EINVAL for a bad variable. */
int gn_scope_choose(struct scope *scope, bool system);
/* A NULL pool is the default one; -EINVAL for a bad name. */
int gn_address_make(struct address *address, const struct scope *scope, const char *pool);
/* Whether a file in SHM_DIRECTORY is named as a pool of this scope, and if so which. */
bool gn_address_parse(struct address *address, const struct scope *scope, const char *file);
/* Lists the scope's pools by name. Returns their number, and an array to free(). */
int gn_address_list(const struct scope *scope, struct address **addresses);

#endif
