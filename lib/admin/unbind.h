/* Releasing a name whose handle is closed, and which only a bound process still keeps. */
#ifndef GETNAME_ADMIN_UNBIND_H
#define GETNAME_ADMIN_UNBIND_H

#include "admin/entry.h"
#include "pool/address.h"

/* How the caller chooses the holder whose name is released. */
struct unbind_choice {
    /* Whether this is the name or value to release. The holder's process is not read yet. */
    bool (*matches)(const struct getname_entry *holder, void *context);
    /* Of the holders that match, the lowest rank is released. An error refuses this holder. */
    int (*rank)(const struct getname_entry *holder, void *context);
    void *context;
};

/*
 * Releases one name. Returns 0, or -ENOENT if no living holder matches. If every holder
 * that matches is refused, it returns the error from rank(), or -EBUSY for a holder
 * whose handle is still open.
 */
int gn_unbind(const struct address *address, const struct unbind_choice *choice);

#endif
