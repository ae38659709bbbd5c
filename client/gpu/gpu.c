#include "gpu/gpu.h"

#include <stdlib.h>
#include <string.h>

#include "gpu/check.h"
#include "gpu/pool.h"
#include "gpu/select.h"
#include "os/wait.h"
#include "output/alias.h"
#include "output/report.h"

bool gpu_read_with_aliases(struct gpu_reading *reading, int64_t deadline)
{
    if (!smi_read_gpus(reading, deadline))
        return false;
    for (uint32_t i = 0; i < reading->gpu_count; i++) {
        if (reading->gpus[i].uuid[0] != '\0')
            alias_add(reading->gpus[i].uuid, reading->gpus[i].index);
    }
    return true;
}

/* Reads the GPUs, and takes the time that this needs off --timeout. */
static void read_gpus(struct options *options, struct gpu_reading *reading)
{
    int64_t deadline = options->timeout_ms > 0 ? gn_clock_ms() + options->timeout_ms : INT64_MAX;

    if (!gpu_read_with_aliases(reading, deadline))
        fail(options->conflict_status, "timed out waiting for nvidia-smi to answer");
    if (options->timeout_ms > 0) {
        int64_t left = deadline - gn_clock_ms();

        options->timeout_ms = left > 0 ? left : 1;
    }
}

static void rewrite_release(struct options *options, const struct gpu_reading *reading)
{
    static struct strbuf operand; /* it lasts as long as the options do */
    struct items typed = {0};

    /* `release` itself reports an operand that is no list. */
    if (gn_items_parse(&typed, options->operand) == 0) {
        strbuf_begin(&operand);
        for (uint32_t i = 0; i < typed.count; i++) {
            fprintf(operand.out, "%s%s", i == 0 ? "" : ",",
                    gpu_named(reading, typed.text[i], "release")->uuid);
        }
        options->operand = strbuf_end(&operand);
    }
    gn_items_free(&typed);
    gn_items_free(&options->request.items);
}

static void rewrite_taking(struct options *options, const struct gpu_reading *reading,
                           const struct items *in_pool)
{
    gpu_select(options, reading, in_pool);
    if (!options->gpu.inside_job)
        gpu_pool_warn_if_unshared(&options->address);
    options->implied_check = gpu_check_for(&options->gpu);
    options->variables[options->variable_count++] = "CUDA_VISIBLE_DEVICES";
    /* By default CUDA numbers the fastest GPU first, whereas nvidia-smi goes by the PCI bus. */
    if (setenv("CUDA_DEVICE_ORDER", "PCI_BUS_ID", 1) < 0)
        must_have(NULL);
}

void gpu_rewrite_options(struct options *options)
{
    struct gpu_reading reading = {0};
    struct items in_pool = {0};

    if (!options->gpu.given)
        return;
    gpu_pool_choose(options);
    /* `status` reads the GPUs itself, and `remove` has no need of them. */
    if (options->action == ACTION_STATUS || options->action == ACTION_REMOVE)
        return;
    /* `cancel` must work while nvidia-smi does not. */
    if (options->action == ACTION_CANCEL) {
        gpu_pool_enter(options, NULL, &in_pool);
        gn_items_free(&in_pool);
        return;
    }
    read_gpus(options, &reading);
    if (options->action != ACTION_LIST)
        gpu_pool_enter(options, &reading, &in_pool);
    if (options->action == ACTION_RELEASE)
        rewrite_release(options, &reading);
    else if (options->action != ACTION_LIST)
        rewrite_taking(options, &reading, &in_pool);
    gn_items_free(&in_pool);
    smi_free(&reading);
}
