#include "gpu/select.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "getname.h"
#include "output/items.h"
#include "output/report.h"
#include "output/show.h"

#define VISIBLE "CUDA_VISIBLE_DEVICES"
#define MIG_ADVICE "to take MIG devices, list their UUIDs in --values, without --gpu"

/* Why a GPU is no candidate. */
enum exclusion {
    INCLUDED,
    EXCLUDED_INVISIBLE,
    EXCLUDED_BY_POOL,
    EXCLUDED_MIG,
    EXCLUDED_FAULTY,
    EXCLUDED_SMALL,
    EXCLUSIONS,
};

const struct gpu *gpu_named(const struct gpu_reading *reading, const char *text, const char *what)
{
    const struct gpu *gpu = smi_find(reading, text);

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

        const struct gpu *gpu = smi_find(reading, entry);

        if (gpu == NULL) {
            report("%s" VISIBLE " has '%s', which does not name one GPU of this machine; %s",
                   visible.count != 0 ? "warning: " : "", entry,
                   strncmp(entry, "MIG-", 4) == 0 ? MIG_ADVICE
                                                  : "that hides the GPUs that follow it");
            break;
        }
        items_add_once(&visible, gpu->index);
    }
    if (visible.count == 0)
        exit(EX_USAGE);
    return visible;
}

static enum exclusion judge(const struct options *options, const struct gpu *gpu,
                            const struct items *visible, const struct items *in_pool)
{
    if (!items_contain(visible, gpu->index))
        return EXCLUDED_INVISIBLE;
    if (in_pool->count != 0 && !items_contain(in_pool, gpu->uuid))
        return EXCLUDED_BY_POOL;
    if (gpu->mode != GPU_WHOLE)
        return gpu->mode == GPU_MIG ? EXCLUDED_MIG : EXCLUDED_FAULTY;
    if (gpu->total != GPU_UNREPORTED && gpu->total < options->gpu.min_free)
        return EXCLUDED_SMALL;
    return INCLUDED;
}

/* Prints a clause such as "GPUs 1,2 are in MIG mode". */
static void print_excluded(FILE *out, const struct options *options, enum exclusion exclusion,
                           const struct items *indexes)
{
    static const char *const reasons[EXCLUSIONS] = {
        [EXCLUDED_INVISIBLE] = "not in " VISIBLE,
        [EXCLUDED_BY_POOL] = "not among the pool's configured values, which must be UUIDs",
        [EXCLUDED_MIG] = "in MIG mode (" MIG_ADVICE ")",
        [EXCLUDED_FAULTY] = "faulty: nvidia-smi reports no UUID, or asks for a reset",
        [EXCLUDED_SMALL] = "smaller than --min-free",
    };
    bool by_job = exclusion == EXCLUDED_BY_POOL && options->gpu.inside_job;

    fputs(indexes->count == 1 ? "GPU " : "GPUs ", out);
    for (uint32_t i = 0; i < indexes->count; i++)
        fprintf(out, "%s%s", i == 0 ? "" : ",", indexes->text[i]);
    fprintf(out, " %s %s", indexes->count == 1 ? "is" : "are",
            by_job ? "not held by the enclosing job" : reasons[exclusion]);
}

static _Noreturn void refuse_too_few(const struct options *options, uint32_t wanted,
                                     const struct items sorted[EXCLUSIONS])
{
    struct strbuf reasons;

    strbuf_begin(&reasons);
    for (enum exclusion exclusion = INCLUDED + 1; exclusion < EXCLUSIONS; exclusion++) {
        if (sorted[exclusion].count != 0) {
            fputs("; ", reasons.out);
            print_excluded(reasons.out, options, exclusion, &sorted[exclusion]);
        }
    }
    strbuf_end(&reasons);
    if (sorted[INCLUDED].count == 0)
        fail(EX_USAGE, "there is no GPU to choose from%s", reasons.text);
    fail(EX_USAGE, "cannot have %" PRIu32 " GPUs: there %s only %" PRIu32 " to choose from%s",
         wanted, sorted[INCLUDED].count == 1 ? "is" : "are", sorted[INCLUDED].count, reasons.text);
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

void gpu_select(struct options *options, const struct gpu_reading *reading,
                const struct items *in_pool)
{
    struct request *request = &options->request;
    struct items visible = read_visible(reading);
    const struct items *listed = request->items.count != 0 ? &request->items : &visible;
    struct items sorted[EXCLUSIONS] = {0}; /* the UUIDs of the included, the indexes of the rest */

    for (uint32_t i = 0; i < listed->count && (request->max == 0 || i < request->max); i++) {
        const struct gpu *gpu = gpu_named(reading, listed->text[i], "--values");
        enum exclusion exclusion = judge(options, gpu, &visible, in_pool);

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

    /* --min-free is a condition on each GPU, and must not make "all" mean fewer of them. */
    uint32_t wanted = request->count == GETNAME_ALL
                          ? sorted[INCLUDED].count + sorted[EXCLUDED_SMALL].count
                          : (uint32_t)request->count;

    if (sorted[INCLUDED].count == 0 || sorted[INCLUDED].count < wanted) {
        /* The list began as the visible GPUs, so those that the variable hides are not in it. */
        for (uint32_t i = 0; listed == &visible && i < reading->gpu_count; i++) {
            if (!items_contain(&visible, reading->gpus[i].index))
                items_add(&sorted[EXCLUDED_INVISIBLE], reading->gpus[i].index);
        }
        refuse_too_few(options, wanted, sorted);
    }
    warn_of_excluded(options, EXCLUDED_MIG, &sorted[EXCLUDED_MIG]);
    warn_of_excluded(options, EXCLUDED_FAULTY, &sorted[EXCLUDED_FAULTY]);

    gn_items_free(&request->items);
    request->items = sorted[INCLUDED];
    /* --max has shortened the list. As a bound on names, it would make us wait for other GPUs. */
    request->max = 0;
    gn_items_free(&visible);
    for (enum exclusion exclusion = INCLUDED + 1; exclusion < EXCLUSIONS; exclusion++)
        gn_items_free(&sorted[exclusion]);
}
