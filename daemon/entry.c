#include "entry.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "admin/remove.h"
#include "common/log.h"
#include "fault.h"
#include "getname.h"
#include "pool/directory.h"
#include "pool/guard.h"

static void retry(const struct entry *entry, uint64_t ms)
{
    entry->context->retry(entry->context, ms);
}

void entry_stop(struct entry *entry)
{
    if (entry->watch == NULL)
        return;
    monitor_remove(&entry->context->monitor, entry->wd);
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

/* Does not free the entry, because the registry may be iterating over its entries just now. */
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
    char path[PATH_MAX + sizeof(entry->address.file)];

    if (entry->damaged_inode != 0 && gn_address_inode(&entry->address) == entry->damaged_inode)
        return;

    int error = watch_start(&entry->watch, entry->context->loop, &entry->address, settings);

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
    snprintf(path, sizeof(path), "%s/%s", gn_directory_path(), entry->address.file);
    entry->wd = monitor_add(&entry->context->monitor, path,
                            IN_ATTRIB | IN_MODIFY | IN_CLOSE_WRITE | IN_DONT_FOLLOW);
    if (entry->wd < 0)
        retry(entry, RETRY_MS);
    watch_tell(entry->watch, NEWS_CHANGED);
}

/* Applies the mode and the group, and warns of settings that only a new segment can get. */
static void apply_file_settings(struct entry *entry, const struct pool_config *pool)
{
    const char *name = entry->address.pool;
    const struct pool_settings *settings = &pool->settings;
    const struct format *format = &entry->watch->segment.format;
    int error = gn_create_permit(entry->watch->pool.fd, &pool->settings);

    if (error < 0)
        log_line(LOG_ERR, "pool '%s': cannot set group and mode: %s", name, strerror(-error));
    if (format->capacity != settings->capacity || format->wiring != settings->wiring) {
        log_line(LOG_WARNING,
                 "pool '%s' keeps capacity %u and wiring %s until 'getname%s -p %s remove'", name,
                 format->capacity, gn_wiring_name(format->wiring),
                 entry->address.scope.system ? " --system" : "", name);
    }
}

/*
 * Writes the section's ceiling, values and order to the segment. A pool without a section has no
 * ceiling or values, and the system's pool of GPUs then has the order of the shipped section.
 */
static void apply_limits(struct entry *entry, const struct pool_config *pool)
{
    bool gpus = entry->address.scope.system && strcmp(entry->address.pool, GPU_POOL) == 0;
    const struct pool_settings no_limits = {.order = gpus ? ORDER_USERS : ORDER_ARRIVAL};
    int error = watch_apply(entry->watch, pool != NULL ? &pool->settings : &no_limits);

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

/* Makes the segment obey the pool's section and policy. Any step may end the watch. */
static void enforce(struct entry *entry, const struct pool_config *pool,
                    const struct policy *policy)
{
    const struct watch *watch = entry->watch;
    enum verdict verdict = policy_judge(policy, &watch->segment, watch->shut);
    bool shut = verdict != VERDICT_KEEP;
    bool changed = verdict != entry->verdict;

    entry->verdict = verdict;
    if (!entry->current && pool != NULL)
        apply_file_settings(entry, pool);
    if (shut && (changed || !watch->shut))
        watch_tell(entry->watch, NEWS_SHUT);
    if (!entry->current && entry->watch != NULL)
        apply_limits(entry, pool);
    if (shut && changed && entry->watch != NULL)
        report_verdict(entry);
}

static int remove_segment(void *address)
{
    return gn_remove(address);
}

/* Tests for a guard first, because gn_remove() would wait for it and so block the event loop. */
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

static void serve(struct entry *entry, const struct pool_config *pool, const struct policy *policy,
                  enum if_missing missing)
{
    bool fresh = entry->watch == NULL;

    if (fresh) {
        struct pool_settings settings =
            pool != NULL ? pool->settings : gn_create_defaults(&entry->address.scope);

        policy_adapt(policy, &settings);
        start(entry, missing == MISSING_CREATE && policy_creates(policy) ? &settings : NULL);
    }
    if (entry->watch != NULL)
        enforce(entry, pool, policy);
    if (fresh && entry->watch != NULL && !entry->watch->shut)
        report_service(entry);
}

static bool awaits_replacement(const struct entry *entry)
{
    return entry->watch != NULL && !entry->watch->unlinked && entry->verdict == VERDICT_REPLACE;
}

void entry_update(struct entry *entry, const struct pool_config *pool, enum if_missing missing)
{
    struct policy policy;

    policy_get(&policy, &entry->address, pool);
    if (policy.problem[0] != '\0' && strcmp(policy.problem, entry->problem) != 0)
        log_line(LOG_ERR, "pool '%s' %s", entry->address.pool, policy.problem);
    memcpy(entry->problem, policy.problem, sizeof(entry->problem));
    serve(entry, pool, &policy, missing);
    if (awaits_replacement(entry) && remove_if_idle(entry))
        serve(entry, pool, &policy, missing);
    if (awaits_replacement(entry) || policy.kind == POLICY_UNKNOWN)
        retry(entry, RETRY_MS);
    policy_put(&policy);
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
