#include "registry.h"

#include <stdlib.h>
#include <string.h>

#include "cluster/state.h"
#include "log.h"
#include "os/file.h"
#include "pool/plan.h"

enum { TICK_MS = 10000 };

static void on_retry(uv_timer_t *timer);

static void retry(struct keeper *keeper, uint64_t ms)
{
    uv_timer_start(&((struct registry *)keeper)->retry, on_retry, ms, 0);
}

static void forget(struct entry *entry)
{
    entry_stop(entry);
    LIST_REMOVE(entry, link);
    free(entry);
}

static bool unlinked(const struct entry *entry)
{
    return entry->watch != NULL && entry->watch->unlinked;
}

/* Sees to it that a pool is served, and returns whether it is, with its settings. */
static bool serve(struct registry *registry, const struct address *address,
                  const struct pool_config *pool, bool create)
{
    struct entry *entry = LIST_FIRST(&registry->entries);

    while (entry != NULL && (unlinked(entry) || strcmp(entry->address.pool, address->pool) != 0))
        entry = LIST_NEXT(entry, link);
    if (entry == NULL) {
        entry = malloc(sizeof(*entry));
        if (entry == NULL)
            return false; /* The next tick tries again. */
        *entry = (struct entry){.keeper = &registry->keeper, .address = *address};
        LIST_INSERT_HEAD(&registry->entries, entry, link);
    }
    if (!entry->wanted)
        entry_tend(entry, pool, create);
    entry->wanted = true;
    return entry->watch != NULL && entry->current;
}

static bool serve_configured(struct registry *registry, bool starting)
{
    const struct config *config = registry->config;
    bool all = true;

    for (size_t i = 0; i < config->count; i++)
        all = serve(registry, &config->pools[i].address, &config->pools[i], true) && all;
    /* Where clients can make the default pool themselves, a removed one stays removed. */
    if (config->count == 0 && (starting || registry->scope.system)) {
        struct address address;

        gn_address_make(&address, &registry->scope, NULL);
        serve(registry, &address, NULL, true);
    }
    return all;
}

/* Posts the plans that are missing, or with `anew`, replaces them all. */
static void post_plans(struct registry *registry, bool anew)
{
    const struct config *config = registry->config;
    int old_fd = -1;

    if (anew) {
        old_fd = registry->plans_fd;
        registry->plans_fd = gn_file_open(AT_FDCWD, SHM_DIRECTORY, O_RDONLY | O_DIRECTORY);
        gn_plan_erase_all(&registry->scope);
    }
    for (size_t i = 0; i < config->count; i++) {
        const struct pool_config *pool = &config->pools[i];
        int error = gn_create_announce(registry->plans_fd, &pool->address, &pool->settings);

        if (error < 0 && anew) {
            log_line(LOG_WARNING, "pool '%s': cannot post its settings for clients: %s",
                     pool->address.pool, strerror(-error));
        }
    }
    /* Last, so that a pool which stays configured is never without its guard. */
    gn_file_close(&old_fd);
}

/* Makes the entries match the configuration, the claims and the directory. */
static bool reconcile(struct registry *registry, bool starting)
{
    struct address *found = NULL;
    struct entry *next;

    /* Only the daemon creates system pools. The claims' directory may have appeared by now. */
    if (registry->scope.system) {
        registry->state_wd = monitor_add(&registry->keeper.monitor, state_directory(),
                                         IN_MOVE | IN_DELETE | IN_CLOSE_WRITE | IN_MOVE_SELF);
    } else {
        post_plans(registry, starting);
    }
    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL;
         entry = LIST_NEXT(entry, link)) {
        entry->wanted = false;
        entry_notice_removal(entry);
        if (unlinked(entry))
            entry_tend(entry, config_find(registry->config, entry->address.pool), false);
    }

    bool complete = serve_configured(registry, starting);
    int count = gn_address_list(&registry->scope, &found);

    for (int i = 0; i < count; i++)
        serve(registry, &found[i], NULL, false);
    free(found);
    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL; entry = next) {
        next = LIST_NEXT(entry, link);
        if (entry->watch == NULL && !entry->wanted)
            forget(entry);
    }
    return complete;
}

static void tell_all(struct registry *registry, unsigned news)
{
    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL;
         entry = LIST_NEXT(entry, link)) {
        unsigned all = entry->news | news;

        entry->news = 0;
        if (entry->watch != NULL && all != 0)
            watch_tell(entry->watch, all);
    }
}

static void on_event(void *owner, const struct inotify_event *event)
{
    struct registry *registry = owner;
    bool overflow = (event->mask & IN_Q_OVERFLOW) != 0;
    struct address address;

    if (overflow)
        log_line(LOG_WARNING, "inotify overflowed: sweeping every pool");
    if (overflow || event->wd == registry->state_wd ||
        (event->len != 0 && gn_address_parse(&address, &registry->scope, event->name)))
        registry->directory_changed = true;
    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL;
         entry = LIST_NEXT(entry, link)) {
        if (overflow)
            entry->news |= NEWS_LOST;
        else if (entry->wd == event->wd)
            entry->news |= (event->mask & IN_CLOSE_WRITE) != 0 ? NEWS_CLOSED : NEWS_CHANGED;
    }
}

static void on_batch(void *owner)
{
    struct registry *registry = owner;

    tell_all(registry, 0);
    if (registry->directory_changed)
        reconcile(registry, false);
    registry->directory_changed = false;
}

static void on_tick(uv_timer_t *timer)
{
    tell_all(timer->data, NEWS_TICK);
    reconcile(timer->data, false);
}

/* Also stands in for inotify, wherever that has refused us. */
static void on_retry(uv_timer_t *timer)
{
    struct registry *registry = timer->data;
    bool deaf = registry->directory_wd < 0;

    reconcile(registry, false);
    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL;
         entry = LIST_NEXT(entry, link)) {
        if (entry->watch != NULL && entry->wd < 0) {
            entry->news |= NEWS_CLOSED;
            deaf = true;
        }
    }
    tell_all(registry, 0);
    if (deaf)
        retry(&registry->keeper, RETRY_MS);
}

void registry_start(struct registry *registry, uv_loop_t *loop, const struct scope *scope,
                    const struct config *config)
{
    *registry = (struct registry){
        .keeper = {.loop = loop,
                   .monitor = {.on_event = on_event, .on_batch = on_batch, .owner = registry},
                   .retry = retry},
        .scope = *scope,
        .config = config,
        .state_wd = -1,
        .plans_fd = -1,
    };
    uv_timer_init(loop, &registry->tick);
    uv_timer_init(loop, &registry->retry);
    registry->tick.data = registry;
    registry->retry.data = registry;
    uv_timer_start(&registry->tick, on_tick, TICK_MS, TICK_MS);

    int result = monitor_start(&registry->keeper.monitor, loop);

    if (result == 0) {
        result = monitor_add(&registry->keeper.monitor, SHM_DIRECTORY,
                             IN_CREATE | IN_DELETE | IN_MOVED_FROM | IN_MOVED_TO);
    }
    registry->directory_wd = result;
    if (result < 0) {
        log_line(LOG_WARNING, "no inotify (%s): polling instead", strerror(-result));
        retry(&registry->keeper, RETRY_MS);
    }
    reconcile(registry, true);
}

bool registry_reconfigure(struct registry *registry)
{
    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL;
         entry = LIST_NEXT(entry, link))
        entry_refresh(entry);
    return reconcile(registry, true);
}

void registry_stop(struct registry *registry)
{
    struct entry *next;

    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL; entry = next) {
        next = LIST_NEXT(entry, link);
        forget(entry);
    }
    gn_file_close(&registry->plans_fd);
    gn_plan_erase_all(&registry->scope);
    monitor_stop(&registry->keeper.monitor);
    uv_close((uv_handle_t *)&registry->tick, NULL);
    uv_close((uv_handle_t *)&registry->retry, NULL);
}
