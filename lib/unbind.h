/* Giving back a name that only a bound process keeps. */
#ifndef GETNAME_UNBIND_H
#define GETNAME_UNBIND_H

#include "pool/address.h"
#include "pool/binding.h"

struct holding {
    int name;
    const char *value;
    bool valued; /* its holder said so; otherwise the value is a guess from the name */

    /* The rest is found out only for a holding that matches. */
    bool leased; /* its handle is open */
    bool ended;  /* it is bound to no living process */
    enum binding binding;
    int32_t pid; /* of that process in the caller's namespace, or 0 if it is out of sight */
    uint32_t uid;
};

struct unbind_choice {
    bool (*matches)(const struct holding *holding, void *context);
    /* The lowest rank goes. A negative one is the error to refuse with. */
    int (*rank)(const struct holding *holding, void *context);
    void *context;
};

/*
 * Gives back one name. -ENOENT if nobody alive has one that matches, and -EBUSY
 * if an open handle has it, whatever its rank.
 */
int gn_unbind(const struct address *address, const struct unbind_choice *choice);

#endif
