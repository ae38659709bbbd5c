#include "gpu/select.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "getname.h"
#include "gpu/pool.h"
#include "gpu/usage.h"
#include "gpu/watch.h"
#include "output/alias.h"
#include "output/items.h"
#include "output/report.h"
#include "output/show.h"

#define VISIBLE "CUDA_VISIBLE_DEVICES"
#define MIG_ADVICE "to take MIG devices, list their UUIDs in --values, without --gpu"

/* Why a GPU is no candidate. */
enum exclusion {
    INCLUDED = GPU_WHOLE,
    EXCLUDED_MIG = GPU_MIG,
    EXCLUDED_FAULTY = GPU_FAULTY,
    EXCLUDED_PROHIBITED = GPU_PROHIBITED,
    EXCLUDED_UNSIZED, /* the last of those that always get a message */
    EXCLUDED_SMALL,
    EXCLUDED_INVISIBLE,
    EXCLUDED_BY_POOL,
    EXCLUSIONS,
};

static const char *const reasons[EXCLUSIONS] = {
    [EXCLUDED_MIG] = "in MIG mode (" MIG_ADVICE ")",
    [EXCLUDED_FAULTY] = "faulty: nvidia-smi reports no UUID, or asks for a reset",
    [EXCLUDED_PROHIBITED] = "in the prohibited compute mode",
    [EXCLUDED_UNSIZED] = "without memory figures, which --memory needs",
    [EXCLUDED_INVISIBLE] = "not in " VISIBLE,
    [EXCLUDED_BY_POOL] = "not among the pool's configured values, which must be UUIDs",
};

/* The request as it was typed, while gpu_select_for_now() has put another in its place. */
static struct request *typed;

void gpu_add_aliases(const struct gpu_reading *reading)
{
    for (uint32_t i = 0; i < reading->gpu_count; i++) {
        if (reading->gpus[i].uuid[0] != '\0')
            alias_add(reading->gpus[i].uuid, reading->gpus[i].index);
    }
}

const char *gpu_describe_mode(enum gpu_mode mode)
{
    return reasons[mode];
}

const struct gpu *gpu_named(const struct gpu_reading *reading, const char *text, const char *what)
{
    const struct gpu *gpu = reading_find(reading, text);

    if (gpu == NULL) {
        fail(EX_USAGE,
             "%s: there is no GPU '%s'; this machine has %" PRIu32
             ", which 'getname --gpu status' shows",
             what, show_brief(text).text, reading->gpu_count);
    }
    return gpu;
}

/* Lists the indexes of the visible GPUs. As in CUDA, an entry that is no GPU ends the list. */
static struct items read_visible(const struct gpu_reading *reading)
{
    const char *variable = getenv(VISIBLE);
    struct items visible = {0};

    if (variable == NULL) {
        for (uint32_t i = 0; i < reading->gpu_count; i++)
            items_add(&visible, reading->gpus[i].index);
        return visible;
    }
    if (variable[strspn(variable, " ")] == '\0')
        fail(EX_USAGE, VISIBLE " is empty, which hides every GPU; unset it, or name some GPUs");
    for (const char *rest = variable; *(rest += strspn(rest, " ")) != '\0';) {
        char entry[GPU_NAME_SIZE];
        size_t length = strcspn(rest, ",");

        snprintf(entry, sizeof(entry), "%.*s", (int)strcspn(rest, ", "), rest);
        rest += length + (rest[length] == ',');

        const struct gpu *gpu = reading_find(reading, entry);

        if (gpu == NULL && reading->lost[0] != '\0')
            continue;
        if (gpu == NULL) {
            report("%s" VISIBLE " has '%s', which does not name one GPU of this machine; %s",
                   visible.count != 0 ? "warning: " : "", entry,
                   strncmp(entry, "MIG-", 4) == 0 ? MIG_ADVICE
                                                  : "that hides the GPUs that follow it");
            break;
        }
        items_add_once(&visible, gpu->index);
    }
    if (visible.count == 0 && reading->lost[0] == '\0')
        exit(EX_USAGE);
    return visible;
}

/* The most that a job could ask for. The driver keeps a little of the total for itself. */
static int64_t usable_memory(const struct gpu_options *asked, const struct gpu *gpu)
{
    int64_t usable = gpu->used + gpu->free;

    return asked->memory != 0 && gpu_pool_memory(gpu) < usable ? gpu_pool_memory(gpu) : usable;
}

static enum exclusion judge(const struct options *options, const struct gpu *gpu,
                            const struct items *visible)
{
    const struct gpu_options *asked = &options->gpu;

    if (!items_contain(visible, gpu->index))
        return EXCLUDED_INVISIBLE;
    if (gpu_pool_values()->count != 0 && !items_contain(gpu_pool_values(), gpu->uuid))
        return EXCLUDED_BY_POOL;
    if (gpu->mode != GPU_WHOLE)
        return (enum exclusion)gpu->mode;
    if (gpu->total <= 0 || gpu->free == GPU_UNREPORTED)
        return asked->memory != 0 ? EXCLUDED_UNSIZED : INCLUDED;

    int64_t usable = usable_memory(asked, gpu);

    return asked->min_free > gpu->used + gpu->free || asked->memory > usable ? EXCLUDED_SMALL
                                                                             : INCLUDED;
}

static void print_too_small(FILE *out, const struct gpu_options *asked, const struct items *indexes)
{
    int64_t most = 0;

    for (uint32_t i = 0; i < indexes->count; i++) {
        int64_t usable = usable_memory(asked, reading_find(watch_reading(), indexes->text[i]));

        most = usable > most ? usable : most;
    }
    fprintf(out, "smaller than %s asks for, with room for at most ",
            asked->memory > most ? "--memory" : "--min-free");
    usage_print_size(out, most);
    fputs(asked->inside_job && asked->memory > most ? " in the enclosing job" : "", out);
}

/* Prints a clause such as "GPUs 1,2 are in MIG mode". */
static void print_excluded(FILE *out, const struct options *options, enum exclusion exclusion,
                           const struct items *indexes)
{
    fputs(indexes->count == 1 ? "GPU " : "GPUs ", out);
    for (uint32_t i = 0; i < indexes->count; i++)
        fprintf(out, "%s%s", i == 0 ? "" : ",", indexes->text[i]);
    fputs(indexes->count == 1 ? " is " : " are ", out);
    if (exclusion == EXCLUDED_SMALL)
        print_too_small(out, &options->gpu, indexes);
    else if (exclusion == EXCLUDED_BY_POOL && options->gpu.inside_job)
        fputs("not held by the enclosing job", out);
    else
        fputs(reasons[exclusion], out);
}

static _Noreturn void refuse_too_few(const struct options *options, uint32_t wanted,
                                     const struct items sorted[EXCLUSIONS])
{
    struct strbuf clauses;

    strbuf_begin(&clauses);
    for (enum exclusion exclusion = INCLUDED + 1; exclusion < EXCLUSIONS; exclusion++) {
        if (sorted[exclusion].count != 0) {
            fputs("; ", clauses.out);
            print_excluded(clauses.out, options, exclusion, &sorted[exclusion]);
        }
    }
    strbuf_end(&clauses);
    if (sorted[INCLUDED].count == 0)
        fail(EX_USAGE, "there is no GPU to choose from%s", clauses.text);
    fail(EX_USAGE, "cannot have %" PRIu32 " GPUs: there %s only %" PRIu32 " to choose from%s",
         wanted, sorted[INCLUDED].count == 1 ? "is" : "are", sorted[INCLUDED].count, clauses.text);
}

static void warn_of_excluded(const struct options *options, enum exclusion exclusion,
                             const struct items *indexes)
{
    struct strbuf text;

    if (indexes->count == 0)
        return;
    print_excluded(strbuf_begin(&text), options, exclusion, indexes);
    report("left out: %s", strbuf_end(&text));
    free(text.text);
}

/* Gives each candidate its part for --memory, and warns of options that a GPU cannot honour. */
static void set_parts_and_warn(struct options *options, const struct gpu_reading *reading)
{
    struct request *request = &options->request;

    if (options->gpu.memory != 0)
        request->parts = must_have(calloc(request->items.count, sizeof(*request->parts)));
    for (uint32_t i = 0; i < request->items.count; i++) {
        const struct gpu *gpu = reading_find_uuid(reading, request->items.text[i]);

        if (gpu->exclusive &&
            (request->parts != NULL || request->part != 0 || request->share > 1)) {
            report("warning: GPU %s is in the exclusive compute mode, so jobs can share it only "
                   "through MPS",
                   gpu->index);
        }
        if (request->parts != NULL) {
            request->parts[i] = usage_part_for(options->gpu.memory, gpu_pool_memory(gpu));
        } else if (options->gpu.min_free > 0 && gpu->free == GPU_UNREPORTED) {
            report("warning: GPU %s reports no memory figures, so --min-free cannot be tested; it "
                   "is given only while it is idle",
                   gpu->index);
        }
    }
}

void gpu_select_for_now(struct options *options, const struct items *uuids)
{
    struct request *request = &options->request;

    typed = must_have(malloc(sizeof(*typed)));
    *typed = *request;
    *request =
        (struct request){.count = typed->count < (int)uuids->count ? typed->count : GETNAME_ALL,
                         .stride = 1,
                         .priority = typed->priority};
    for (uint32_t i = 0; i < uuids->count; i++)
        items_add(&request->items, uuids->text[i]);
}

void gpu_select(struct options *options)
{
    const struct gpu_reading *reading = watch_reading();
    struct request *request = &options->request;

    gn_items_free(&request->items);
    if (typed != NULL)
        *request = *typed;
    gpu_add_aliases(reading);

    struct items visible = read_visible(reading);
    const struct items *listed = options->gpu.values.count != 0 ? &options->gpu.values : &visible;
    struct items sorted[EXCLUSIONS] = {0}; /* the UUIDs of the included, the indexes of the rest */

    for (uint32_t i = 0; i < listed->count && (request->max == 0 || i < request->max); i++) {
        const struct gpu *gpu = gpu_named(reading, listed->text[i], "--values");
        enum exclusion exclusion = judge(options, gpu, &visible);

        /* A list with repeats may give one item twice, and CUDA rejects a repeated index. */
        if (request->count != 1 && items_contain(&sorted[INCLUDED], gpu->uuid)) {
            fail(EX_USAGE,
                 "--values names GPU %s more than once, which does not go with --count; to put "
                 "several jobs on a GPU, use --share",
                 gpu->index);
        }
        if (exclusion == INCLUDED)
            items_add(&sorted[INCLUDED], gpu->uuid);
        else
            items_add_once(&sorted[exclusion], gpu->index);
    }

    /* A size is a condition on each GPU, and must not make "all" mean fewer of them. */
    uint32_t wanted =
        request->count == GETNAME_ALL
            ? sorted[INCLUDED].count + sorted[EXCLUDED_SMALL].count + sorted[EXCLUDED_UNSIZED].count
            : (uint32_t)request->count;

    if (sorted[INCLUDED].count == 0 || sorted[INCLUDED].count < wanted) {
        /* The list began as the visible GPUs, so those that the variable hides are not in it. */
        for (uint32_t i = 0; listed == &visible && i < reading->gpu_count; i++) {
            if (!items_contain(&visible, reading->gpus[i].index))
                items_add(&sorted[EXCLUDED_INVISIBLE], reading->gpus[i].index);
        }
        refuse_too_few(options, wanted, sorted);
    }
    for (enum exclusion exclusion = INCLUDED + 1; exclusion <= EXCLUDED_UNSIZED; exclusion++)
        warn_of_excluded(options, exclusion, &sorted[exclusion]);

    request->items = sorted[INCLUDED];
    /* --max has shortened the list. As a bound on names, it would make us wait for other GPUs. */
    request->max = 0;
    set_parts_and_warn(options, reading);
    watch_set_candidates(&request->items);
    options->gpu.selected = true;
    gn_items_free(&visible);
    for (enum exclusion exclusion = INCLUDED + 1; exclusion < EXCLUSIONS; exclusion++)
        gn_items_free(&sorted[exclusion]);
}
