/* Taking a name as the options say, for a command or for printing. */
#ifndef GETNAME_CLIENT_TAKE_H
#define GETNAME_CLIENT_TAKE_H

#include "options.h"
#include "taken.h"

/* Exits, with a message, if no name comes. `label` serves unless there is a --label. */
struct taken take_name(const struct options *options, const char *label);
/* Closes the handle, which leaves a bound name held. */
void take_close(struct taken *taken);

#endif
