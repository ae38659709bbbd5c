#include "registry.h"

#include <stdlib.h>
#include <string.h>

#include "entry.h"
#include "log.h"

enum { TICK_MS = 10000 };

static void on_retry(uv_timer_t *timer);

void registry_retry(struct registry *registry, uint64_t ms)
{
    uv_timer_start(&registry->retry, on_retry, ms, 0);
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

/* Sees to it that a pool is served. It is created if `settings` is not NULL. */
static void serve(struct registry *registry, const struct address *address,
                  const struct pool_settings *settings)
{
    struct entry *entry = LIST_FIRST(&registry->entries);

    while (entry != NULL && (unlinked(entry) || strcmp(entry->address.pool, address->pool) != 0))
        entry = LIST_NEXT(entry, link);
    if (entry == NULL) {
        entry = malloc(sizeof(*entry));
        if (entry == NULL)
            return; /* The next tick tries again. */
        *entry = (struct entry){.registry = registry, .address = *address};
        LIST_INSERT_HEAD(&registry->entries, entry, link);
    }
    if (entry->watch == NULL && !entry->wanted)
        entry_start(entry, settings);
    entry->wanted = true;
}

static void serve_configured(struct registry *registry, bool starting)
{
    const struct config *config = registry->config;

    for (size_t i = 0; i < config->count; i++)
        serve(registry, &config->pools[i].address, &config->pools[i].settings);
    /* Where clients can make the default pool themselves, a removed one stays removed. */
    if (config->count == 0 && (starting || registry->scope.system)) {
        struct pool_settings settings = gn_create_defaults(&registry->scope);
        struct address address;

        gn_address_make(&address, &registry->scope, NULL);
        serve(registry, &address, &settings);
    }
}

/* Makes the entries match the configuration and the directory. */
static void reconcile(struct registry *registry, bool starting)
{
    struct address *found = NULL;
    struct entry *next;

    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL;
         entry = LIST_NEXT(entry, link)) {
        entry->wanted = false;
        entry_notice_removal(entry);
    }
    serve_configured(registry, starting);

    int count = gn_address_list(&registry->scope, &found);

    for (int i = 0; i < count; i++)
        serve(registry, &found[i], NULL);
    free(found);
    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL; entry = next) {
        next = LIST_NEXT(entry, link);
        if (entry->watch == NULL && !entry->wanted)
            forget(entry);
    }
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
    if (overflow || (event->len != 0 && gn_address_parse(&address, &registry->scope, event->name)))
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
        registry_retry(registry, RETRY_MS);
}

void registry_start(struct registry *registry, uv_loop_t *loop, const struct scope *scope,
                    const struct config *config)
{
    *registry = (struct registry){
        .loop = loop,
        .scope = *scope,
        .config = config,
        .monitor = {.on_event = on_event, .on_batch = on_batch, .owner = registry},
    };
    uv_timer_init(loop, &registry->tick);
    uv_timer_init(loop, &registry->retry);
    registry->tick.data = registry;
    registry->retry.data = registry;
    uv_timer_start(&registry->tick, on_tick, TICK_MS, TICK_MS);

    int result = monitor_start(&registry->monitor, loop);

    if (result == 0) {
        result = monitor_add(&registry->monitor, SHM_DIRECTORY,
                             IN_CREATE | IN_DELETE | IN_MOVED_FROM | IN_MOVED_TO);
    }
    registry->directory_wd = result;
    if (result < 0) {
        log_line(LOG_WARNING, "no inotify (%s): polling instead", strerror(-result));
        registry_retry(registry, RETRY_MS);
    }
    reconcile(registry, true);
}

void registry_reconfigure(struct registry *registry)
{
    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL;
         entry = LIST_NEXT(entry, link)) {
        entry->error = 0;
        entry->damaged_inode = 0;
        if (entry->watch != NULL)
            entry_apply_settings(entry);
    }
    reconcile(registry, true);
}

void registry_stop(struct registry *registry)
{
    struct entry *next;

    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL; entry = next) {
        next = LIST_NEXT(entry, link);
        forget(entry);
    }
    monitor_stop(&registry->monitor);
    uv_close((uv_handle_t *)&registry->tick, NULL);
    uv_close((uv_handle_t *)&registry->retry, NULL);
}
