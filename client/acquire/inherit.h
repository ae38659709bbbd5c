/*
 * Names that the ancestors of this process hold.
 *
 * A job that waits for such a name may wait for ever, since the ancestor is most likely
 * waiting for the job. With --inherit the job uses the ancestor's name instead. Who holds what
 * is read from the pool. The environment is no proof, because $GETNAME outlives the name and
 * does not say which pool it came from. It only chooses among the values that the ancestors
 * really hold. Those that were taken with the caller's --key come first, then those that the
 * environment mentions, and then those of the nearest ancestor.
 */
#ifndef GETNAME_CLIENT_ACQUIRE_INHERIT_H
#define GETNAME_CLIENT_ACQUIRE_INHERIT_H

#include "acquire/held.h"
#include "options/options.h"

/*
 * Fills in `taken`, without a handle, from what the ancestors hold. Returns false without
 * --inherit, or if no ancestor holds a name in the pool. Exits with a message if what they
 * hold does not fit the options, because nested calls deadlock when they hold some names and
 * wait for more.
 */
bool inherit_name(const struct options *options, struct taken *taken);
/* Whether the options have --inherit, and some ancestor holds a name in their pool. */
bool inherit_finds_holder(const struct options *options);

#endif
