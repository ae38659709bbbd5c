/* Naming a scope to the library. With --gpu it need not be the one that $GETNAME_SCOPE names. */
#ifndef GETNAME_CLIENT_COMMON_SCOPE_H
#define GETNAME_CLIENT_COMMON_SCOPE_H

#include "getname.h"
#include "pool/address.h"

static inline unsigned scope_flags(const struct scope *scope)
{
    if (scope->system)
        return GETNAME_SYSTEM;
    return scope->personal ? GETNAME_PERSONAL : 0;
}

#endif
