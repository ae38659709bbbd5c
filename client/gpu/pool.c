#include "gpu/pool.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sysexits.h>
#include <unistd.h>

#include "admin/snapshot.h"
#include "common/helper.h"
#include "gpu/usage.h"
#include "os/process.h"
#include "output/account.h"
#include "output/items.h"
#include "output/report.h"
#include "output/show.h"
#include "owner/ancestor.h"
#include "pool/directory.h"

#define GPU_POOL "nvidia"

/* The processes that hold the GPUs of the enclosing jobs, from the outermost inwards. */
static struct process *jobs;
static size_t job_count;
/* The parts of GPUs that those jobs hold, in the same order. */
static struct job_part {
    char uuid[GPU_UUID_SIZE];
    int part;
} * job_parts;
static size_t job_part_count;
static size_t parts_of_chosen_pool; /* how many of them are held above that pool */
static struct items allowed;        /* see gpu_pool_values() */

static bool scope_is_given(void)
{
    const char *scope = getenv("GETNAME_SCOPE");

    return scope != NULL && scope[0] != '\0';
}

void gpu_pool_choose(struct options *options)
{
    struct address given = options->address;
    const char *pool = options->pool_given ? given.pool : GPU_POOL;

    gn_address_make(&options->address, &given.scope, pool);
    gn_address_prefer_system(&options->address);
}

static void warn_of_other_users_pools(const struct address *address)
{
    DIR *directory = gn_directory_list();
    struct stat status;

    if (directory == NULL)
        return;
    for (const struct dirent *entry; (entry = readdir(directory)) != NULL;) {
        if (!gn_address_is_personal_file(entry->d_name, address->pool) ||
            fstatat(dirfd(directory), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) < 0 ||
            status.st_uid == geteuid())
            continue;
        report("warning: user %s has a separate pool '%s', so you may both get the same GPU; to "
               "share one pool, have root run the system's getnamed. If there is a getnamed.conf, "
               "the file needs the section [%s], with order = users",
               account_name(status.st_uid), address->pool, address->pool);
        break;
    }
    closedir(directory);
}

/* Jobs that started before the system pool existed hold their GPUs in the user's own pool. */
static void warn_of_own_pool(const struct address *system)
{
    struct scope scope;
    struct address own;
    struct getname_list list;

    gn_scope_personal(&scope);
    gn_address_make(&own, &scope, system->pool);
    if (gn_snapshot_take(&list, &own) == 0 && list.holders + list.waiters != 0) {
        report("warning: you still have jobs in your own pool '%s', and the system's pool may give "
               "out their GPUs; 'getname -p %s list' shows them",
               own.pool, own.pool);
    }
    gn_snapshot_free(&list);
}

void gpu_pool_warn_if_unshared(const struct address *address)
{
    if (address->scope.personal)
        warn_of_other_users_pools(address);
    else if (address->scope.system && !scope_is_given())
        warn_of_own_pool(address);
}

/* What our ancestors hold in one pool. */
struct enclosing {
    bool any;                        /* some GPU, whether for a job or for a script */
    const struct getname_entry *job; /* the lowest name that is held for a job, or NULL */
    struct items uuids;              /* the GPUs of that job */
};

/*
 * Whether a name is held for the command of `getname -- COMMAND`. A script that has read one GPU
 * from getname is no job: if it asks again, it means to have a second GPU.
 */
static bool is_held_for_job(const struct getname_entry *entry)
{
    if (entry->binding != BINDING_CALLER)
        return entry->binding == BINDING_COMMAND;
    /* Release 1.2 binds a keeper as a caller. If the keeper was killed, getname is the holder. */
    return entry->pid != entry->bound_pid || is_helper(entry->pid);
}

static void remember_part(const struct getname_entry *entry)
{
    job_parts = must_have(reallocarray(job_parts, job_part_count + 1, sizeof(*job_parts)));
    snprintf(job_parts[job_part_count].uuid, GPU_UUID_SIZE, "%s", entry->value);
    job_parts[job_part_count++].part = getname_entry_part(entry);
}

static struct enclosing find_enclosing(const struct getname_list *list,
                                       const struct options *options)
{
    struct enclosing found = {.any = false};

    for (uint32_t i = 0; i < list->holders; i++) {
        const struct getname_entry *entry = &list->entries[i];

        if (!reading_is_uuid(entry->value) || ancestor_depth(getname_entry_pid(entry)) < 0)
            continue;
        found.any |= !options->inherit || options_may_inherit(options, entry);
        if (!is_held_for_job(entry))
            continue;
        if (found.job == NULL)
            found.job = entry;
        items_add_once(&found.uuids, entry->value);
        remember_part(entry);
    }
    return found;
}

static _Noreturn void refuse_ended_job(int32_t pid)
{
    fail(EX_USAGE,
         "the enclosing job, PID %d, has ended, and its GPUs may belong to others now; make it "
         "wait for its workers, or start it with --orphans wait",
         pid);
}

static void remember_job(const struct getname_entry *job)
{
    jobs = must_have(reallocarray(jobs, job_count + 1, sizeof(*jobs)));

    int error = gn_process_identify(job->pid, &jobs[job_count]);

    if (error == -ESRCH)
        refuse_ended_job(job->pid);
    if (error < 0)
        fail(EX_OSERR, "cannot identify the enclosing job: %s", getname_strerror(error));
    job_count++;
}

static struct address job_pool(const struct address *outer, int name)
{
    char pool[WORD_MAX + sizeof("-in-2147483647")];
    struct scope scope = outer->scope;
    struct address address;

    /* Only getnamed can create a system pool. */
    if (scope.system)
        gn_scope_personal(&scope);
    snprintf(pool, sizeof(pool), "%s-in-%d", outer->pool, name);
    if (gn_address_make(&address, &scope, pool) < 0)
        fail(EX_USAGE, "the name of the job's pool, '%s', is too long; give a shorter --pool",
             pool);
    return address;
}

void gpu_pool_warn_of_plain_holders(const struct address *address, const struct getname_list *list)
{
    for (uint32_t i = 0; i < list->holders; i++) {
        const char *value = list->entries[i].value;

        if (!reading_is_uuid(value)) {
            report("warning: '%s' is held in pool '%s' without --gpu, which does not reserve a "
                   "GPU; give --gpu to every user of this pool",
                   show_brief(value).text, address->pool);
            return;
        }
    }
}

void gpu_pool_enter(struct options *options, struct items *held)
{
    struct address address = options->address;
    struct getname_list list;

    /* If a pool cannot be read, its list is empty. Opening it will fail too, and say why. */
    gn_snapshot_take(&list, &address);
    if (options->action != ACTION_RELEASE && options->action != ACTION_CANCEL)
        gpu_pool_warn_of_plain_holders(&address, &list);
    if (list.values != NULL && gn_items_parse(&allowed, list.values) < 0)
        must_have(NULL);
    for (uint32_t i = 0; i < list.holders; i++) {
        if (reading_is_uuid(list.entries[i].value) &&
            (allowed.count == 0 || items_contain(&allowed, list.entries[i].value)))
            items_add_once(held, list.entries[i].value);
    }
    for (;;) {
        size_t parts_above = job_part_count;
        struct enclosing enclosing = find_enclosing(&list, options);

        /* --inherit uses the GPUs of the nearest holder, so it stays in that holder's pool. */
        if (enclosing.any || !options->inherit || options->action == ACTION_RELEASE) {
            options->address = address;
            parts_of_chosen_pool = parts_above;
        }
        if (enclosing.job == NULL)
            break;
        if (enclosing.job->uid != geteuid() && !options->inherit) {
            report("warning: the enclosing job is %s's, and each user divides its GPUs separately; "
                   "if other users do so too, give each user its own --values",
                   account_name(enclosing.job->uid));
        }
        remember_job(enclosing.job);
        gn_items_free(&allowed);
        allowed = enclosing.uuids;
        options->gpu.inside_job = true;
        address = job_pool(&address, enclosing.job->name);
        gn_snapshot_free(&list);
        gn_snapshot_take(&list, &address);
    }
    gn_snapshot_free(&list);
}

const struct items *gpu_pool_values(void)
{
    return &allowed;
}

int64_t gpu_pool_memory(const struct gpu *gpu)
{
    int64_t mib = gpu->total;

    for (size_t i = 0; i < parts_of_chosen_pool; i++) {
        if (strcmp(job_parts[i].uuid, gpu->uuid) == 0)
            mib = usage_mib_of(job_parts[i].part, mib);
    }
    return mib;
}

void gpu_pool_confirm(const struct options *options)
{
    const struct address *address = &options->address;
    struct address system;

    for (size_t i = 0; i < job_count; i++) {
        if (gn_process_has_exited(&jobs[i]))
            refuse_ended_job(jobs[i].pid);
    }
    if (address->scope.personal && !scope_is_given() && gn_address_in_system(address, &system)) {
        report("warning: the system pool '%s' has been created during this wait in your own pool, "
               "and may give out the same GPU; restart the jobs that still wait",
               address->pool);
    }
}
