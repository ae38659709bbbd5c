/* The pools of a scope: creating the configured ones, and adopting all that appear. */
#ifndef GETNAME_DAEMON_REGISTRY_H
#define GETNAME_DAEMON_REGISTRY_H

#include "entry.h"

struct registry {
    struct entry_context context; /* first, so that its callback can find us */
    struct scope scope;
    const struct config *config;
    LIST_HEAD(, entry) entries;
    int directory_wd;
    int claims_wd; /* of the directory of claims */
    int posted_fd; /* carries the guards of the posted settings */
    bool directory_changed;
    uv_timer_t tick;  /* the periodic sweep */
    uv_timer_t retry; /* while a pool cannot be made or replaced, or inotify does not work */
};

/* `config` must last as long as the registry. */
void registry_start(struct registry *registry, uv_loop_t *loop, const struct scope *scope,
                    const struct config *config);
/*
 * Applies the configuration afresh, and gives damaged pools another chance.
 * Returns whether every configured pool now exists, and has its settings.
 */
bool registry_reconfigure(struct registry *registry);
void registry_stop(struct registry *registry);

#endif
