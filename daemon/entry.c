#include "entry.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "getname.h"
#include "log.h"

void entry_stop(struct entry *entry)
{
    if (entry->watch == NULL)
        return;
    monitor_remove(&entry->registry->monitor, entry->wd);
    watch_stop(entry->watch);
    entry->watch = NULL;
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

/* Only the registry frees entries, and later, so a watch may end while it goes through them. */
static void on_watch_end(struct watch *watch)
{
    struct entry *entry = watch->owner;

    if (watch->error < 0)
        set_aside(entry, watch->error);
    if (watch->error == -EUCLEAN)
        entry->damaged_inode = watch->segment.inode;
    entry_stop(entry);
    registry_retry(entry->registry, watch->error < 0 ? RETRY_MS : 0);
}

void entry_apply_settings(struct entry *entry)
{
    const char *name = entry->address.pool;
    const struct pool_config *pool = config_find(entry->registry->config, name);
    const struct pool_settings *settings = pool != NULL ? &pool->settings : NULL;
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

void entry_start(struct entry *entry, const struct pool_settings *settings)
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
            registry_retry(registry, RETRY_MS);
        return;
    }
    entry->error = 0;
    entry->damaged_inode = 0;
    entry->watch->owner = entry;
    entry->watch->on_end = on_watch_end;
    entry->wd = monitor_add(&registry->monitor, path,
                            IN_ATTRIB | IN_MODIFY | IN_CLOSE_WRITE | IN_DONT_FOLLOW);
    if (entry->wd < 0)
        registry_retry(registry, RETRY_MS);
    log_line(LOG_INFO, "serving pool '%s'", entry->address.pool);
    entry_apply_settings(entry);
}

void entry_notice_removal(struct entry *entry)
{
    struct watch *watch = entry->watch;

    if (watch == NULL || watch->unlinked || gn_pool_linked(&watch->pool))
        return;
    watch->unlinked = true;
    watch_tell(watch, NEWS_LOST);
    if (entry->watch == NULL)
        log_line(LOG_INFO, "pool '%s' was removed", entry->address.pool);
    else
        log_line(LOG_WARNING, "pool '%s' was removed while in use", entry->address.pool);
}
