/* What getname can do. Each function returns the exit status. action_list() is in list.c, etc. */
#ifndef GETNAME_CLIENT_COMMANDS_COMMANDS_H
#define GETNAME_CLIENT_COMMANDS_COMMANDS_H

#include "options/options.h"

int action_print(const struct options *options);
int action_run(const struct options *options);
int action_release(const struct options *options);
int action_cancel(const struct options *options);
int action_list(const struct options *options);
int action_status(const struct options *options);
int action_gpu_status(const struct options *options);
int action_remove(const struct options *options);
int action_plan(const struct options *options);
int action_draw(const struct options *options);
int action_assist(const struct options *options);

#endif
