/* The pool of a bare --port; see getname_choose_port_pool(). */
#ifndef GETNAME_CLIENT_ACQUIRE_PORTS_H
#define GETNAME_CLIENT_ACQUIRE_PORTS_H

#include "options/options.h"

/*
 * Moves options->address to the pool of ports, if the options have --port and no other pool, base
 * or list. It stays where release 1.2 had a use for such options: to inherit or release a value
 * that is held in the default pool, or in that of $GETNAME_POOL.
 */
void ports_choose_pool(struct options *options);

#endif
