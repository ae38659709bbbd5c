#include "registry.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "getname.h"
#include "log.h"
#include "watch.h"

enum { TICK_MS = 10000, RETRY_MS = 200 };

/* A pool that is served, or set aside. One that is unlinked is served for as long as it is used. */
struct entry {
    struct registry *registry;
    struct address address;
    struct watch *watch; /* NULL while set aside */
    int wd;
    unsigned news;
    int error;              /* why it is set aside, as last logged */
    uint64_t damaged_inode; /* of a segment that failed in service, and is not tried again */
    bool wanted;            /* scratch, for reconcile() */
    LIST_ENTRY(entry) link;
};

static void on_retry(uv_timer_t *timer);

static void retry_later(struct registry *registry, uint64_t ms)
{
    uv_timer_start(&registry->retry, on_retry, ms, 0);
}

static void stop_watching(struct entry *entry)
{
    if (entry->watch == NULL)
        return;
    monitor_remove(&entry->registry->monitor, entry->wd);
    watch_stop(entry->watch);
    entry->watch = NULL;
}

static void forget(struct entry *entry)
{
    stop_watching(entry);
    LIST_REMOVE(entry, link);
    free(entry);
}

static void set_aside(struct entry *entry, int error)
{
    if (error != entry->error) {
        log_line(LOG_ERR, "pool '%s' is set aside: %s", entry->address.pool,
                 error == -EACCES ? "no permission to open it, or to give it its group"
                                  : getname_strerror(error));
    }
    entry->error = error;
}

/* Only reconcile() frees entries, so that a watch may end while we go through them. */
static void on_watch_end(struct watch *watch)
{
    struct entry *entry = watch->owner;

    if (watch->error < 0)
        set_aside(entry, watch->error);
    if (watch->error == -EUCLEAN)
        entry->damaged_inode = watch->segment.inode;
    stop_watching(entry);
    retry_later(entry->registry, watch->error < 0 ? RETRY_MS : 0);
}

static void apply_settings(struct entry *entry)
{
    const char *name = entry->address.pool;
    const struct pool_settings *settings = config_find(entry->registry->config, name);
    struct watch *watch = entry->watch;

    watch->ceiling = settings != NULL ? settings->blueprint.ceiling : 0;
    if (settings != NULL) {
        const struct format *format = &watch->segment.format;
        int error = gn_create_permit(watch->pool.fd, settings);

        if (error < 0)
            log_line(LOG_ERR, "pool '%s': cannot set group and mode: %s", name, strerror(-error));
        if (format->capacity != settings->blueprint.capacity ||
            format->wiring != settings->blueprint.wiring) {
            log_line(LOG_WARNING,
                     "pool '%s' keeps capacity %u and wiring %s until 'getname remove' deletes it",
                     name, format->capacity, gn_wiring_name(format->wiring));
        }
    }
    watch_tell(watch, NEWS_CEILING);
}

static void segment_path(char *path, size_t size, const struct address *address)
{
    snprintf(path, size, SHM_DIRECTORY "/%s", address->file);
}

static void begin_watching(struct entry *entry, const struct pool_settings *settings)
{
    struct registry *registry = entry->registry;
    char path[sizeof(SHM_DIRECTORY "/") + sizeof(entry->address.file)];
    struct stat status;

    segment_path(path, sizeof(path), &entry->address);
    if (entry->damaged_inode != 0 && lstat(path, &status) == 0 &&
        status.st_ino == entry->damaged_inode)
        return;

    int error = watch_start(&entry->watch, registry->loop, &entry->address, settings);

    if (error == -ENOENT || error == -ESTALE)
        return; /* It has just gone, and an event will say so. */
    if (error < 0) {
        set_aside(entry, error);
        /* No event tells when the old users have gone, or memory has come free. */
        if (error == -EIDRM || error == -ENOSPC)
            retry_later(registry, RETRY_MS);
        return;
    }
    entry->error = 0;
    entry->damaged_inode = 0;
    entry->watch->owner = entry;
    entry->watch->on_end = on_watch_end;
    entry->wd = monitor_add(&registry->monitor, path,
                            IN_ATTRIB | IN_MODIFY | IN_CLOSE_WRITE | IN_DONT_FOLLOW);
    if (entry->wd < 0)
        retry_later(registry, RETRY_MS);
    log_line(LOG_INFO, "serving pool '%s'", entry->address.pool);
    apply_settings(entry);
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
        begin_watching(entry, settings);
    entry->wanted = true;
}

static void notice_removal(struct entry *entry)
{
    struct watch *watch = entry->watch;

    if (watch == NULL || watch->unlinked || gn_pool_linked(&watch->pool, &watch->segment))
        return;
    watch->unlinked = true;
    watch_tell(watch, NEWS_LOST);
    if (entry->watch == NULL)
        log_line(LOG_INFO, "pool '%s' was removed", entry->address.pool);
    else
        log_line(LOG_WARNING, "pool '%s' was removed while in use", entry->address.pool);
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
        notice_removal(entry);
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
        retry_later(registry, RETRY_MS);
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
        retry_later(registry, RETRY_MS);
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
            apply_settings(entry);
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
