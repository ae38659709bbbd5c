/* The environment variables that tell a command, or a check, which values it has. */
#ifndef GETNAME_CLIENT_ACQUIRE_VARIABLES_H
#define GETNAME_CLIENT_ACQUIRE_VARIABLES_H

#include "acquire/held.h"
#include "options/options.h"

/* Returns them as NAME=VALUE, for gn_items_free(). Of two with one name, the later counts. */
struct items variables_for(const struct options *options, const struct taken *taken);

#endif
