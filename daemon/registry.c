#include "registry.h"

#include <stdlib.h>
#include <string.h>

#include "common/claim.h"
#include "common/log.h"
#include "os/file.h"
#include "pool/directory.h"
#include "pool/posted.h"

enum { TICK_MS = 10000 };

/* Why the entries are being brought up to date. */
enum cause {
    CAUSE_NEW_CONFIG, /* the daemon has started, or has reloaded */
    CAUSE_EVENT,      /* a file has changed, or a timer has fired */
};

static void on_retry(uv_timer_t *timer);

static void retry(struct entry_context *context, uint64_t ms)
{
    uv_timer_start(&((struct registry *)context)->retry, on_retry, ms, 0);
}

static void free_entry(struct entry *entry)
{
    entry_stop(entry);
    LIST_REMOVE(entry, link);
    free(entry);
}

static bool unlinked(const struct entry *entry)
{
    return entry->watch != NULL && entry->watch->unlinked;
}

/* Updates the entry of a pool, and returns whether the pool is now served with its settings. */
static bool serve(struct registry *registry, const struct address *address,
                  const struct pool_config *pool, enum if_missing missing)
{
    struct entry *entry = LIST_FIRST(&registry->entries);

    while (entry != NULL && (unlinked(entry) || strcmp(entry->address.pool, address->pool) != 0))
        entry = LIST_NEXT(entry, link);
    if (entry == NULL) {
        entry = malloc(sizeof(*entry));
        if (entry == NULL)
            return false; /* The next tick tries again. */
        *entry = (struct entry){.context = &registry->context, .address = *address};
        LIST_INSERT_HEAD(&registry->entries, entry, link);
    }
    if (!entry->wanted)
        entry_update(entry, pool, missing);
    entry->wanted = true;
    return entry->watch != NULL && entry->current;
}

static void serve_unconfigured(struct registry *registry, const char *pool)
{
    struct address address;

    gn_address_make(&address, &registry->scope, pool);
    serve(registry, &address, NULL, MISSING_CREATE);
}

static bool serve_configured(struct registry *registry, enum cause cause)
{
    const struct config *config = registry->config;
    bool all = true;

    for (size_t i = 0; i < config->count; i++)
        all = serve(registry, &config->pools[i].address, &config->pools[i], MISSING_CREATE) && all;
    /* Where clients can make the default pool themselves, a removed one stays removed. */
    if (config->count == 0 && (cause == CAUSE_NEW_CONFIG || registry->scope.system))
        serve_unconfigured(registry, DEFAULT_POOL);
    if (config->count == 0 && registry->scope.system) {
        serve_unconfigured(registry, GPU_POOL);
        serve_unconfigured(registry, PORT_POOL);
    }
    return all;
}

/* Posts the settings whose files are missing. A new configuration replaces all the files. */
static void post_settings(struct registry *registry, enum cause cause)
{
    const struct config *config = registry->config;
    int old_fd = -1;

    if (cause == CAUSE_NEW_CONFIG) {
        old_fd = registry->posted_fd;
        registry->posted_fd = gn_directory_open();
        gn_posted_erase_all(&registry->scope);
    }
    for (size_t i = 0; i < config->count; i++) {
        const struct pool_config *pool = &config->pools[i];
        int error = gn_posted_write(registry->posted_fd, &pool->address, &pool->settings);

        if (error < 0 && cause == CAUSE_NEW_CONFIG) {
            log_line(LOG_WARNING, "pool '%s': cannot post its settings for clients: %s",
                     pool->address.pool, strerror(-error));
        }
    }
    /* Last, so that a pool which stays configured is never without its guard. */
    gn_file_close(&old_fd);
}

/* Makes the entries match the configuration, the claims and the directory. */
static bool reconcile(struct registry *registry, enum cause cause)
{
    struct address *found = NULL;
    struct entry *next;

    /* Only the daemon creates system pools. The claims' directory may have appeared by now. */
    if (registry->scope.system) {
        registry->claims_wd = monitor_add(&registry->context.monitor, claim_directory(),
                                          IN_MOVE | IN_DELETE | IN_CLOSE_WRITE | IN_MOVE_SELF);
    } else {
        post_settings(registry, cause);
    }
    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL;
         entry = LIST_NEXT(entry, link)) {
        entry->wanted = false;
        entry_notice_removal(entry);
        if (unlinked(entry))
            entry_update(entry, config_find(registry->config, entry->address.pool), MISSING_SKIP);
    }

    bool complete = serve_configured(registry, cause);
    int count = gn_address_list(&registry->scope, &found);

    for (int i = 0; i < count; i++)
        serve(registry, &found[i], NULL, MISSING_SKIP);
    free(found);
    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL; entry = next) {
        next = LIST_NEXT(entry, link);
        if (entry->watch == NULL && !entry->wanted)
            free_entry(entry);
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
    if (overflow || event->wd == registry->claims_wd ||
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
        reconcile(registry, CAUSE_EVENT);
    registry->directory_changed = false;
}

static void on_tick(uv_timer_t *timer)
{
    tell_all(timer->data, NEWS_TICK);
    reconcile(timer->data, CAUSE_EVENT);
}

/* Also polls the directory, and any segment for which inotify has refused a watch. */
static void on_retry(uv_timer_t *timer)
{
    struct registry *registry = timer->data;
    bool polling = registry->directory_wd < 0;

    reconcile(registry, CAUSE_EVENT);
    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL;
         entry = LIST_NEXT(entry, link)) {
        if (entry->watch != NULL && entry->wd < 0) {
            entry->news |= NEWS_CLOSED;
            polling = true;
        }
    }
    tell_all(registry, 0);
    if (polling)
        retry(&registry->context, RETRY_MS);
}

void registry_start(struct registry *registry, uv_loop_t *loop, const struct scope *scope,
                    const struct config *config)
{
    *registry = (struct registry){
        .context = {.loop = loop,
                    .monitor = {.on_event = on_event, .on_batch = on_batch, .owner = registry},
                    .retry = retry},
        .scope = *scope,
        .config = config,
        .claims_wd = -1,
        .posted_fd = -1,
    };
    uv_timer_init(loop, &registry->tick);
    uv_timer_init(loop, &registry->retry);
    registry->tick.data = registry;
    registry->retry.data = registry;
    uv_timer_start(&registry->tick, on_tick, TICK_MS, TICK_MS);

    int result = monitor_start(&registry->context.monitor, loop);

    if (result == 0) {
        result = monitor_add(&registry->context.monitor, gn_directory_path(),
                             IN_CREATE | IN_DELETE | IN_MOVED_FROM | IN_MOVED_TO);
    }
    registry->directory_wd = result;
    if (result < 0) {
        log_line(LOG_WARNING, "no inotify (%s): polling instead", strerror(-result));
        retry(&registry->context, RETRY_MS);
    }
    reconcile(registry, CAUSE_NEW_CONFIG);
}

bool registry_reconfigure(struct registry *registry)
{
    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL;
         entry = LIST_NEXT(entry, link))
        entry_refresh(entry);
    return reconcile(registry, CAUSE_NEW_CONFIG);
}

void registry_stop(struct registry *registry)
{
    struct entry *next;

    for (struct entry *entry = LIST_FIRST(&registry->entries); entry != NULL; entry = next) {
        next = LIST_NEXT(entry, link);
        free_entry(entry);
    }
    gn_file_close(&registry->posted_fd);
    gn_posted_erase_all(&registry->scope);
    monitor_stop(&registry->context.monitor);
    uv_close((uv_handle_t *)&registry->tick, NULL);
    uv_close((uv_handle_t *)&registry->retry, NULL);
}
