/* What getname can do. Each returns the exit status, and has a file of the same name. */
#ifndef GETNAME_CLIENT_ACTIONS_H
#define GETNAME_CLIENT_ACTIONS_H

#include "options.h"

int action_print(const struct options *options);
int action_run(const struct options *options);
int action_release(const struct options *options);
int action_list(const struct options *options);
int action_status(const struct options *options);
int action_remove(const struct options *options);
int action_plan(const struct options *options);
int action_draw(const struct options *options);

#endif
