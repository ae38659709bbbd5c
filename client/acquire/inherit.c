#include "acquire/inherit.h"

#include <stdlib.h>
#include <string.h>
#include <sysexits.h>
#include <unistd.h>

#include "acquire/environment.h"
#include "acquire/job.h"
#include "common/debug.h"
#include "common/scope.h"
#include "output/listing.h"
#include "output/report.h"
#include "owner/ancestor.h"

/* A name that an ancestor holds and that fits the options. */
struct candidate {
    const char *value;
    int name;
    pid_t pid;
    bool keyed;   /* it was taken with the caller's --key */
    int position; /* of its value in the caller's list or numbering */
    int mentions; /* how many of the caller's variables contain its value */
    int distance; /* of its holder: 0 for the process at which the search starts */
};

struct inheritance {
    struct candidate *candidates;
    uint32_t count;
    uint32_t wanted;
    bool held;                           /* some ancestor holds a name in the pool */
    const struct getname_entry *nearest; /* the nearest ancestor's name, even if it does not fit */
};

/* The position of a held value among the values that the options ask for, or -1. */
static int position_of(const struct options *options, const struct getname_list *list,
                       const struct getname_entry *entry)
{
    const struct request *request = &options->request;
    int position = getname_entry_name(entry) - getname_list_first_name(list);

    if (request_has_values(request)) {
        int named = request_name_of(request, getname_entry_value(entry), 0);

        /* The holder of a bare name holds no value, unless the pool's values give it one. */
        if (!getname_entry_has_value(entry) && getname_list_values(list) == NULL)
            return -1;
        if (request->items.count != 0)
            position = named;
        else if (named != getname_entry_name(entry))
            return -1;
    }
    if (position >= 0 && getname_entry_part(entry) <
                             (request->parts != NULL ? request->parts[position] : request->part))
        return -1;
    return options->request.max == 0 || position < (int)options->request.max ? position : -1;
}

/* Whether an environment variable has `value` among its comma-separated items. */
static bool variable_contains(const char *variable, const char *value)
{
    for (const char *item = getenv(variable); item != NULL;) {
        size_t length = strcspn(item, ",");

        if (length == strlen(value) && strncmp(item, value, length) == 0)
            return true;
        item = item[length] == ',' ? item + length + 1 : NULL;
    }
    return false;
}

/* A launcher that holds several values tells each job its own in $GETNAME or an --env variable. */
static int count_mentions(const struct options *options, const char *held)
{
    struct taken one = {0};
    int mentions = 0;

    taken_add(&one, -1, held);

    struct items environment = environment_for(options, &one);

    for (uint32_t i = 0; i < environment.count; i++) {
        char *value = environment.text[i];
        const char *name = strsep(&value, "=");

        mentions += variable_contains(name, value);
    }
    gn_items_free(&environment);
    taken_close(&one);
    return mentions;
}

static void gather(struct inheritance *found, const struct options *options,
                   const struct listing *pool, int32_t pid, int distance)
{
    const char *key = options->request.key;

    for (uint32_t i = 0; i < pool->holders; i++) {
        const struct getname_entry *entry = pool->entries[i];
        const char *value = getname_entry_value(entry);

        if (getname_entry_pid(entry) != pid)
            continue;
        if (!options_may_inherit(options, entry)) {
            debug("PID %d holds %s, which was taken with %s", pid, value,
                  key != NULL && getname_entry_has_key(entry, key) == 0 ? "another --key"
                                                                        : "--pid 1");
            continue;
        }
        if (!found->held)
            found->nearest = entry;
        found->held = true;

        struct candidate candidate = {
            .value = value,
            .name = getname_entry_name(entry),
            .pid = pid,
            .keyed = key != NULL && getname_entry_has_key(entry, key) > 0,
            .position = position_of(options, pool->list, entry),
            .mentions = count_mentions(options, value),
            .distance = distance,
        };

        debug("PID %d holds %s, which %s", pid, value,
              candidate.position >= 0 ? "can be inherited" : "does not fit");
        if (candidate.position >= 0)
            found->candidates[found->count++] = candidate;
    }
}

static int by_preference(const void *left, const void *right)
{
    const struct candidate *a = left;
    const struct candidate *b = right;

    if (a->keyed != b->keyed)
        return b->keyed - a->keyed;
    if (a->mentions != b->mentions)
        return b->mentions - a->mentions;
    return a->distance != b->distance ? a->distance - b->distance : a->name - b->name;
}

/* Ancestors may share an item, but the caller gets it only as often as its own list has it. */
static void drop_repeats(const struct request *request, struct inheritance *found)
{
    uint32_t kept = 0;

    for (uint32_t i = 0; i < found->count; i++) {
        const struct candidate *candidate = &found->candidates[i];
        int position = candidate->position;

        for (uint32_t j = 0; j < kept && position >= 0; j++) {
            if (found->candidates[j].position == candidate->position)
                position = request_name_of(request, candidate->value, (uint32_t)position + 1);
        }
        if (position >= 0)
            found->candidates[kept++] = *candidate;
    }
    found->count = kept;
}

/*
 * Keeps the first `wanted` candidates. Warns if it drops a value that is as good as a value that
 * it keeps, because every other caller in this position makes the same choice.
 */
static void choose(const struct options *options, struct inheritance *found)
{
    const struct candidate *kept = &found->candidates[found->wanted - 1];

    for (uint32_t i = found->wanted; i < found->count; i++) {
        const struct candidate *dropped = &found->candidates[i];

        if (dropped->keyed == kept->keyed && dropped->mentions == kept->mentions &&
            dropped->distance == kept->distance && strcmp(dropped->value, kept->value) != 0) {
            report("inheriting '%s' in pool '%s', though PID %d also holds '%s'; jobs that run "
                   "side by side all make this choice, so set GETNAME to the value meant for each",
                   kept->value, options->address.pool, kept->pid, dropped->value);
            break;
        }
    }
    found->count = found->wanted;
}

static int by_position(const void *left, const void *right)
{
    const struct candidate *a = left;
    const struct candidate *b = right;

    return a->position != b->position ? a->position - b->position : a->name - b->name;
}

static struct taken join(struct inheritance *found)
{
    struct taken taken = {0};

    qsort(found->candidates, found->count, sizeof(*found->candidates), by_position);
    for (uint32_t i = 0; i < found->count; i++)
        taken_add(&taken, found->candidates[i].name, found->candidates[i].value);
    return taken;
}

static void report_misfit(const struct options *options, const struct inheritance *found)
{
    if (found->wanted == 0) {
        report("pool '%s': a count of all needs a cap or a list of values; give a max",
               options->address.pool);
    } else if (found->count == 0) {
        report("cannot inherit '%s', which PID %d holds in pool '%s': it does not fit this "
               "--values, --base, --stride, --max, --share or --memory; leave out either that "
               "option or --inherit",
               getname_entry_value(found->nearest), getname_entry_pid(found->nearest),
               options->address.pool);
    } else {
        report("cannot inherit %u names in pool '%s': only %u can be had from PID %d and above; "
               "take them all there, with --count",
               found->wanted, options->address.pool, found->count,
               getname_entry_pid(found->nearest));
    }
}

/* Returns false, with nothing to free, if the pool cannot be read. */
static bool search(const struct options *options, struct listing *pool, struct inheritance *found)
{
    /* Start with this process: in `getname -- getname --inherit`, it is the holder. */
    int32_t pid = options->pid != 0 ? job_find(options) : getpid();
    struct getname_list *list;

    if (getname_list_open(&list, options->address.pool, scope_flags(&options->address.scope)) < 0)
        return false;
    *pool = listing_read(list);
    *found = (struct inheritance){
        .candidates = must_have(calloc(pool->holders + 1, sizeof(struct candidate))),
        .wanted = request_number_wanted(&options->request, (uint32_t)getname_list_ceiling(list)),
    };
    for (int distance = 0; pid > 0; distance++, pid = ancestor_above(pid))
        gather(found, options, pool, pid, distance);
    return true;
}

bool inherit_finds_holder(const struct options *options)
{
    struct inheritance found;
    struct listing pool;

    if (!options->inherit || !search(options, &pool, &found))
        return false;
    free(found.candidates);
    listing_close(&pool);
    return found.held;
}

bool inherit_name(const struct options *options, struct taken *taken)
{
    struct inheritance found;
    struct listing pool;

    /* If the pool cannot be read, taking a name will fail too, and say why. */
    if (!options->inherit || !search(options, &pool, &found))
        return false;
    qsort(found.candidates, found.count, sizeof(*found.candidates), by_preference);
    if (options->request.items.count != 0)
        drop_repeats(&options->request, &found);

    bool fits = found.wanted != 0 && found.count >= found.wanted;

    if (fits) {
        choose(options, &found);
        *taken = join(&found);
        if (options->verbose)
            report("inherited %s in pool '%s'", taken->value, options->address.pool);
    } else if (found.held) {
        report_misfit(options, &found);
    }
    free(found.candidates);
    listing_close(&pool);
    if (found.held && !fits)
        exit(EX_USAGE);
    return fits;
}
