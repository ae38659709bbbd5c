/* Giving back a name that only a bound process keeps. */
#ifndef GETNAME_UNBIND_H
#define GETNAME_UNBIND_H

#include "pool/address.h"
#include "pool/binding.h"

struct bound_name {
    enum binding binding;
    int32_t pid; /* in the caller's namespace, or 0 if it is out of sight */
    uint32_t uid;
};

/* Returns 0 to let the name go, or the error to refuse with. */
typedef int unbind_consent(const struct bound_name *bound, const void *context);

/* -ENOENT if nobody alive holds the name, and -EBUSY if an open handle does. */
int gn_unbind(const struct address *address, uint32_t name, unbind_consent *consent,
              const void *context);

#endif
