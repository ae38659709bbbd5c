/*
 * Where a pool is found. A scope is a set of pools: the system's, a user's, or one named
 * by $GETNAME_SCOPE. An address is a scope and a pool name, which give the segment's file
 * name.
 */
#ifndef GETNAME_ADDRESS_H
#define GETNAME_ADDRESS_H

#include <stdbool.h>
#include <sys/types.h>

#define DEFAULT_POOL "default"
#define PORT_POOL "tcp" /* see getname_choose_port_pool() */
#define WORD_RULE "1 to 64 of A-Z a-z 0-9 _ -"

enum { WORD_MAX = 64 }; /* the longest name of a scope or a pool */

struct scope {
    char name[WORD_MAX + 1];
    bool system;
    bool personal; /* its name is "u" and the caller's user ID */
};

struct address {
    struct scope scope;
    char pool[WORD_MAX + 1];
    char file[sizeof("getname..") + WORD_MAX + WORD_MAX]; /* see directory.h */
};

/* Whether this is a valid name for a scope or a pool. */
bool gn_address_word_valid(const char *word);
/*
 * Chooses the system scope if `system` is set, or else $GETNAME_SCOPE, or else the
 * caller's own. -EINVAL if the variable is not a valid name.
 */
int gn_scope_choose(struct scope *scope, bool system);
/* The scope that is named for the caller's ID, whatever $GETNAME_SCOPE says. */
void gn_scope_personal(struct scope *scope);
/* A NULL pool means the default pool. -EINVAL for an invalid name. */
int gn_address_make(struct address *address, const struct scope *scope, const char *pool);
/* The inode of the pool's file, or 0 if there is no such file. */
ino_t gn_address_inode(const struct address *address);
/* Gives the address of the system pool that has the same name. Returns whether its file exists. */
bool gn_address_in_system(const struct address *address, struct address *system);
/*
 * For a pool of things that all users compete for. Unless $GETNAME_SCOPE is set, moves the address
 * to the system pool of the same name if that exists. It does so even if that pool is closed to
 * the caller, since a pool of its own would give out what others hold.
 */
void gn_address_prefer_system(struct address *address);
/* Whether a file is named as `pool` in the personal scope of any user. */
bool gn_address_is_personal_file(const char *file, const char *pool);
/* Whether a file is named as a pool of this scope, and if so which. */
bool gn_address_parse(struct address *address, const struct scope *scope, const char *file);
/* Lists the scope's pools by name. Returns their number, and an array to free(). */
int gn_address_list(const struct scope *scope, struct address **addresses);

#endif
