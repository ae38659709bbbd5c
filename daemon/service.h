/* The daemon's life: start, reload and stop, on one libuv loop. */
#ifndef GETNAME_DAEMON_SERVICE_H
#define GETNAME_DAEMON_SERVICE_H

#include "common/config.h"

/* Serves until SIGTERM or SIGINT, and returns the exit status. A reload replaces *config. */
int service_run(const struct scope *scope, const char *config_path, struct config *config);

#endif
