/*
 * Names that our own ancestors hold.
 *
 * A job that waits for one of these may wait for ever, since its ancestor is
 * most likely waiting for the job. With --inherit it uses the name instead. The
 * pool is asked, never the environment, which outlives a name and forgets its pool.
 */
#ifndef GETNAME_CLIENT_INHERIT_H
#define GETNAME_CLIENT_INHERIT_H

#include "options.h"
#include "taken.h"

/*
 * False without --inherit, or if no ancestor has a name in the pool. `taken` gets
 * no handle. Exits, with a message, if what they hold is not what is asked for:
 * to take more while they hold some is how nested calls deadlock.
 */
bool inherit_name(const struct options *options, struct taken *taken);
/* Says so, if ancestors alone hold what a wait is for. `blockers` may be NULL. */
void inherit_advise(const struct options *options, const struct getname_list *blockers);

#endif
