#include "entry.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "fault.h"
#include "getname.h"
#include "log.h"
#include "pool/guard.h"
#include "remove.h"

static void retry(const struct entry *entry, uint64_t ms)
{
    entry->keeper->retry(entry->keeper, ms);
}

void entry_stop(struct entry *entry)
{
    if (entry->watch == NULL)
        return;
    monitor_remove(&entry->keeper->monitor, entry->wd);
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

/* Only the keeper frees entries, and later, so a watch may end while it goes through them. */
static void on_watch_end(struct watch *watch)
{
    struct entry *entry = watch->owner;

    if (watch->error < 0)
        set_aside(entry, watch->error);
    if (watch->error == -EUCLEAN)
        entry->damaged_inode = watch->segment.inode;
    entry_stop(entry);
    retry(entry, watch->error < 0 ? RETRY_MS : 0);
}

/* Starts to serve the pool, or sets it aside. It is created if `settings` is not NULL. */
static void start(struct entry *entry, const struct pool_settings *settings)
{
    char path[sizeof(SHM_DIRECTORY "/") + sizeof(entry->address.file)];
    struct stat status;

    snprintf(path, sizeof(path), SHM_DIRECTORY "/%s", entry->address.file);
    if (entry->damaged_inode != 0 && lstat(path, &status) == 0 &&
        status.st_ino == entry->damaged_inode)
        return;

    int error = watch_start(&entry->watch, entry->keeper->loop, &entry->address, settings);

    if (error == -ENOENT || error == -ESTALE)
        return; /* It has just gone, and an event will say so. */
    if (error < 0) {
        set_aside(entry, error);
        /* No event tells when the old users have gone, or memory has come free. */
        if (error == -EIDRM || error == -ENOSPC)
            retry(entry, RETRY_MS);
        return;
    }
    entry->current = false;
    entry->error = 0;
    entry->damaged_inode = 0;
    entry->verdict = VERDICT_KEEP;
    entry->watch->owner = entry;
    entry->watch->on_end = on_watch_end;
    entry->wd = monitor_add(&entry->keeper->monitor, path,
                            IN_ATTRIB | IN_MODIFY | IN_CLOSE_WRITE | IN_DONT_FOLLOW);
    if (entry->wd < 0)
        retry(entry, RETRY_MS);
    watch_tell(entry->watch, NEWS_CHANGED);
}

static void apply_section(struct entry *entry, const struct pool_config *pool)
{
    const char *name = entry->address.pool;
    const struct blueprint *blueprint = &pool->settings.blueprint;
    const struct format *format = &entry->watch->segment.format;
    int error = gn_create_permit(entry->watch->pool.fd, &pool->settings);

    if (error < 0)
        log_line(LOG_ERR, "pool '%s': cannot set group and mode: %s", name, strerror(-error));
    if (format->capacity != blueprint->capacity || format->wiring != blueprint->wiring) {
        log_line(LOG_WARNING,
                 "pool '%s' keeps capacity %u and wiring %s until 'getname%s -p %s remove'", name,
                 format->capacity, gn_wiring_name(format->wiring),
                 entry->address.scope.system ? " --system" : "", name);
    }
}

static void impose(struct entry *entry, const struct pool_config *pool, bool shut)
{
    struct terms terms = {.shut = shut};

    if (pool != NULL) {
        terms.ceiling = pool->settings.blueprint.ceiling;
        if (entry->watch->segment.format.version != FORMAT_VERSION_CLUSTER)
            terms.catalog = pool->catalog;
    }

    int error = watch_impose(entry->watch, &terms);

    if (error < 0) {
        log_line(LOG_ERR, "pool '%s': cannot record its values: %s", entry->address.pool,
                 getname_strerror(error));
    }
    entry->current = error == 0;
}

static void report_verdict(const struct entry *entry)
{
    const struct segment *segment = &entry->watch->segment;
    const struct block *block = &segment->block;
    const char *name = entry->address.pool;

    if (entry->verdict == VERDICT_SHUT) {
        log_line(LOG_ERR,
                 "pool '%s' was a cluster pool, and gives no names; to make it a local one, "
                 "run 'getname --system -p %s remove'",
                 name, name);
    } else if (entry->verdict == VERDICT_DOUBT) {
        log_line(LOG_ERR,
                 "pool '%s' is shut, though its claim looks good; once it is idle, run "
                 "'getname-cluster --system join'",
                 name);
    } else if (segment->format.version != FORMAT_VERSION_CLUSTER) {
        log_line(LOG_ERR,
                 "pool '%s' was a local pool, whose names other hosts may have too; it is shut, "
                 "and will be replaced once it is idle",
                 name);
    } else if (block->size != 0) {
        log_line(LOG_ERR,
                 "pool '%s' has lost the right to names %u to %u, which another host may give; "
                 "it is shut, and will be replaced once it is idle",
                 name, block->first, block->first + block->size - 1);
    }
}

/* Holds the segment to its section and its warrant. The watch may end on the way. */
static void enforce(struct entry *entry, const struct pool_config *pool,
                    const struct warrant *warrant)
{
    const struct watch *watch = entry->watch;
    enum verdict verdict = warrant_judge(warrant, &watch->segment, watch->shut);
    bool shut = verdict != VERDICT_KEEP;
    bool news = verdict != entry->verdict;

    entry->verdict = verdict;
    if (!entry->current && pool != NULL)
        apply_section(entry, pool);
    if (!entry->current || (shut && (news || !watch->shut)))
        impose(entry, pool, shut);
    if (shut && news && entry->watch != NULL)
        report_verdict(entry);
}

static int remove_segment(void *address)
{
    return gn_remove(address);
}

/* Looks first, because gn_remove() would wait for a guard, and the loop with it. */
static bool remove_if_idle(struct entry *entry)
{
    const struct watch *watch = entry->watch;

    if (watch->followers.count != 0 || gn_guard_any(watch->pool.dir_fd, &entry->address) ||
        fault_shield(remove_segment, &entry->address) < 0)
        return false;
    entry_stop(entry);
    return true;
}

static void report_service(const struct entry *entry)
{
    const struct block *block = &entry->watch->segment.block;

    if (block->size == 0) {
        log_line(LOG_INFO, "serving pool '%s'", entry->address.pool);
    } else {
        log_line(LOG_INFO, "serving pool '%s', with names %u to %u of %u", entry->address.pool,
                 block->first, block->first + block->size - 1, block->names);
    }
}

static void serve(struct entry *entry, const struct pool_config *pool,
                  const struct warrant *warrant, bool create)
{
    struct pool_settings defaults = gn_create_defaults(&entry->address.scope);
    struct pool_settings settings =
        warrant_settings(warrant, pool != NULL ? &pool->settings : &defaults);
    bool fresh = entry->watch == NULL;

    if (fresh)
        start(entry, create && warrant_creates(warrant) ? &settings : NULL);
    if (entry->watch != NULL)
        enforce(entry, pool, warrant);
    if (fresh && entry->watch != NULL && !entry->watch->shut)
        report_service(entry);
}

static bool awaits_replacement(const struct entry *entry)
{
    return entry->watch != NULL && !entry->watch->unlinked && entry->verdict == VERDICT_REPLACE;
}

void entry_tend(struct entry *entry, const struct pool_config *pool, bool create)
{
    struct warrant warrant;

    warrant_get(&warrant, &entry->address, pool);
    if (warrant.problem[0] != '\0' && strcmp(warrant.problem, entry->problem) != 0)
        log_line(LOG_ERR, "pool '%s' %s", entry->address.pool, warrant.problem);
    memcpy(entry->problem, warrant.problem, sizeof(entry->problem));
    serve(entry, pool, &warrant, create);
    if (awaits_replacement(entry) && remove_if_idle(entry))
        serve(entry, pool, &warrant, create);
    if (awaits_replacement(entry) || warrant.kind == WARRANT_UNKNOWN)
        retry(entry, RETRY_MS);
    warrant_put(&warrant);
}

void entry_refresh(struct entry *entry)
{
    entry->current = false;
    entry->error = 0;
    entry->damaged_inode = 0;
    entry->problem[0] = '\0';
    entry->verdict = VERDICT_KEEP;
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
