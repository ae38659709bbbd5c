/* Creating a pool: the segment is made whole first, and only then given its name. */
#ifndef GETNAME_CREATE_H
#define GETNAME_CREATE_H

#include <sys/types.h>

#include "pool/address.h"
#include "pool/catalog.h"
#include "pool/format.h"

#define GROUP_UNCHANGED ((gid_t)-1)

struct pool_settings {
    struct blueprint blueprint;
    mode_t mode;
    gid_t group;
    const struct catalog *catalog; /* or NULL */
    const struct block *block;     /* NULL for a local pool */
    bool configured;               /* if not, a plan that the daemon has posted comes first */
};

/* What a pool gets when nobody has said otherwise. */
struct pool_settings gn_create_defaults(const struct scope *scope);
/* Succeeds also if another creator was first; -EIDRM while a removed namesake is in use. */
int gn_create(int dir_fd, const struct address *address, const struct pool_settings *settings);
/* Posts the settings as the pool's plan, until `dir_fd` is closed; see plan.h. */
int gn_create_announce(int dir_fd, const struct address *address,
                       const struct pool_settings *settings);
/* Gives a segment its mode and group. */
int gn_create_permit(int fd, const struct pool_settings *settings);

#endif
