#include "caller/inherit.h"

#include <stdlib.h>
#include <sysexits.h>
#include <unistd.h>

#include "caller/ancestor.h"
#include "listing.h"
#include "pool/pool.h"
#include "report.h"

struct portion {
    const struct getname_entry *entry;
    int place; /* in the caller's list or numbering */
};

struct inheritance {
    struct portion *portions;
    uint32_t count;
    uint32_t wanted;
    const struct getname_entry *nearest; /* of all that ancestors hold, fitting or not */
};

static uint32_t lesser_cap(uint32_t a, uint32_t b)
{
    return a != 0 && (b == 0 || a < b) ? a : b;
}

/* 0 for "all" of a pool that has no end. */
static uint32_t number_wanted(const struct options *options, const struct getname_list *list)
{
    if (options->count != GETNAME_ALL)
        return (uint32_t)options->count;
    return lesser_cap(lesser_cap(options->max, options->mapping.items.count), list->ceiling);
}

/* Where a held value stands among those that the options ask for, or -1. */
static int place_of(const struct options *options, const struct getname_list *list,
                    const struct getname_entry *entry)
{
    const struct mapping *mapping = &options->mapping;
    int place = entry->name - (int)list->block.first;

    if (mapping_given(mapping)) {
        int named = mapping_name(mapping, entry->value, 0);

        /* Of a bare name, no value is held but the one that the pool's configuration gives it. */
        if (!entry->valued && list->values == NULL)
            return -1;
        if (mapping->items.count != 0)
            place = named;
        else if (named != entry->name)
            return -1;
    }
    return options->max == 0 || place < (int)options->max ? place : -1;
}

static void gather(struct inheritance *found, const struct options *options,
                   const struct getname_list *list, int32_t pid)
{
    for (uint32_t i = 0; i < list->holders; i++) {
        const struct getname_entry *entry = &list->entries[i];

        if (getname_entry_pid(entry) != pid)
            continue;
        if (found->nearest == NULL)
            found->nearest = entry;

        int place = place_of(options, list, entry);

        if (place >= 0 && found->count < found->wanted)
            found->portions[found->count++] = (struct portion){entry, place};
    }
}

static int by_place(const void *left, const void *right)
{
    const struct portion *a = left;
    const struct portion *b = right;

    return a->place != b->place ? a->place - b->place : a->entry->name - b->entry->name;
}

static struct taken join(struct inheritance *found)
{
    struct draft values;
    struct draft names;

    qsort(found->portions, found->count, sizeof(*found->portions), by_place);
    draft_begin(&values);
    draft_begin(&names);
    for (uint32_t i = 0; i < found->count; i++) {
        fprintf(values.out, "%s%s", i == 0 ? "" : ",", found->portions[i].entry->value);
        fprintf(names.out, "%s%d", i == 0 ? "" : ",", found->portions[i].entry->name);
    }
    return (struct taken){.value = draft_end(&values), .index = draft_end(&names)};
}

static void report_misfit(const struct options *options, const struct inheritance *found)
{
    if (found->wanted == 0) {
        report("pool '%s': a count of all needs a cap or a list of values", options->address.pool);
    } else if (found->count == 0) {
        report("cannot inherit '%s', which PID %d holds in pool '%s': it does not fit this "
               "--values, --base, --stride or --max; omit them, or --inherit",
               found->nearest->value, found->nearest->pid, options->address.pool);
    } else {
        report("cannot inherit %u names in pool '%s': only %u can be had from PID %d and above; "
               "take them all there, with --count",
               found->wanted, options->address.pool, found->count, found->nearest->pid);
    }
}

bool inherit_name(const struct options *options, struct taken *taken)
{
    struct getname_list list;

    if (!options->inherit)
        return false;
    gn_pool_adopt(&options->address);
    /* If the pool cannot be read, taking a name will fail too, and say why. */
    if (gn_listing_take(&list, &options->address) < 0)
        return false;

    struct inheritance found = {
        .portions = must_have(calloc(list.holders + 1, sizeof(struct portion))),
        .wanted = number_wanted(options, &list),
    };

    /* From ourselves on: in `getname -- getname --inherit`, we are the command that holds it. */
    for (int32_t pid = options->pid != 0 ? options->pid : getpid(); pid > 0;
         pid = ancestor_above(pid))
        gather(&found, options, &list, pid);

    bool held = found.nearest != NULL;
    bool fits = found.count != 0 && found.count == found.wanted;

    if (fits)
        *taken = join(&found);
    else if (held)
        report_misfit(options, &found);
    free(found.portions);
    gn_listing_free(&list);
    if (held && !fits)
        exit(EX_USAGE);
    return fits;
}

void inherit_advise(const struct options *options, const struct getname_list *blockers)
{
    if (blockers == NULL || blockers->holders == 0)
        return;
    for (uint32_t i = 0; i < blockers->holders; i++) {
        if (ancestor_depth(getname_entry_pid(&blockers->entries[i])) < 0)
            return;
    }
    report(
        "this wait may never end: in pool '%s', only this job's own ancestors hold what it "
        "waits for ('%s', for PID %d); share that with --inherit, or take all at once with --count",
        options->address.pool, blockers->entries[0].value, blockers->entries[0].pid);
}
