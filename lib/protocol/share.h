/*
 * One look at a pool: which names a caller may take now.
 *
 * What is free is first dealt to the waiters before the caller. One with no
 * list is dealt the lowest open doors below its cap. One with a list is dealt
 * the caller's items that its filter admits; if the filter is wrong about one,
 * that waiter declines, and the caller is called.
 *
 * An item takes the name that it prefers, so callers with one list meet at the
 * same splitters, as they do in release 1.0. If another value sits there, it
 * takes any open door. But a holder with no list and no scale may mean that very
 * item by its name, so it counts as holding it.
 *
 * A look takes nothing, and what it picks is a guess that the splitters confirm.
 */
#ifndef GETNAME_SHARE_H
#define GETNAME_SHARE_H

#include "pool/segment.h"
#include "protocol/want.h"

enum share {
    SHARE_FOUND,    /* want->picks is filled in */
    SHARE_NONE,     /* every door is closed */
    SHARE_USELESS,  /* some may be open, but are of no use to this caller */
    SHARE_SHORT,    /* some names are free, but not enough */
    SHARE_WITHHELD, /* there might be enough, but for earlier waiters */
};

/* Returns an enum share, or an error. Two equal digests show that no holder changed between. */
int gn_share_find(struct segment *segment, const struct want *want, uint64_t ticket,
                  uint64_t *digest);

#endif
