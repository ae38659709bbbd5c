/* The pools of a scope: creating the configured ones, and adopting all that appear. */
#ifndef GETNAME_DAEMON_REGISTRY_H
#define GETNAME_DAEMON_REGISTRY_H

#include <sys/queue.h>

#include "config.h"
#include "monitor.h"

enum { RETRY_MS = 200 };

struct entry;

struct registry {
    uv_loop_t *loop;
    struct scope scope;
    const struct config *config;
    LIST_HEAD(, entry) entries;
    struct monitor monitor;
    int directory_wd;
    bool directory_changed;
    uv_timer_t tick;  /* the safety sweep */
    uv_timer_t retry; /* while a pool cannot be made, or inotify does not work */
};

/* `config` must last as long as the registry. */
void registry_start(struct registry *registry, uv_loop_t *loop, const struct scope *scope,
                    const struct config *config);
/* Applies the configuration afresh, and gives damaged pools another chance. */
void registry_reconfigure(struct registry *registry);
/* Looks at the pools again after that long, for a change that no event will report. */
void registry_retry(struct registry *registry, uint64_t ms);
void registry_stop(struct registry *registry);

#endif
