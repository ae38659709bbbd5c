#include "gpu/gpu.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sysexits.h>

#include "gpu/check.h"
#include "gpu/pool.h"
#include "gpu/select.h"
#include "gpu/watch.h"
#include "os/wait.h"
#include "output/report.h"

enum { INHERIT_RETRY_MS = 1000 };

void gpu_read_for_view(const struct address *address, struct gpu_reading *reading)
{
    if (smi_read_gpus(reading, INT64_MAX) != SMI_OK) {
        fail(EX_UNAVAILABLE, "%s; meanwhile, '%s--pool %s' in place of --gpu works with UUIDs",
             reading->failure, address->scope.system ? "--system " : "", address->pool);
    }
    gpu_add_aliases(reading);
}

/* Returns whether nvidia-smi has answered, and takes the time that this needs off --timeout. */
static bool read_first(struct options *options)
{
    int64_t deadline = options_deadline(options, gn_clock_ms());
    enum smi_result result;

    /* --inherit must know the GPUs before it can tell whether it has to join the queue. */
    while ((result = watch_read(WATCH_GPUS, deadline)) == SMI_FAILED && options->inherit &&
           gn_clock_ms() < deadline)
        gn_sleep_ms(INHERIT_RETRY_MS);
    if (watch_failure() != NULL && gn_clock_ms() >= deadline)
        fail(EX_UNAVAILABLE, "timed out: %s", watch_failure());
    if (result == SMI_OUT_OF_TIME)
        fail(options->conflict_status, "timed out waiting for nvidia-smi to answer");
    if (options->timeout_ms > 0) {
        int64_t left = deadline - gn_clock_ms();

        options->timeout_ms = left > 0 ? left : 1;
    }
    return result == SMI_OK;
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

static void rewrite_taking(struct options *options, const struct items *held)
{
    options->gpu.values = options->request.items;
    options->request.items = (struct items){0};
    watch_begin(options->gpu.inside_job && options->gpu.values.count == 0 ? gpu_pool_values()
                                                                          : &options->gpu.values,
                options->timeout_ms != 0);
    if (held->count != 0)
        watch_be_patient();
    if (read_first(options))
        gpu_select(options);
    else
        gpu_select_for_now(options, held);
    if (!options->gpu.inside_job)
        gpu_pool_warn_if_unshared(&options->address);
    gpu_check_attach(options);
}

void gpu_rewrite_options(struct options *options)
{
    struct gpu_reading reading = {0};
    struct items held = {0};

    if (!options->gpu.given)
        return;
    /* Python may be killed while nvidia-smi hangs, or while a fork of it has our input open. */
    if (options->action == ACTION_ASSIST)
        prctl(PR_SET_PDEATHSIG, SIGKILL);
    gpu_pool_choose(options);
    /* `status` reads the GPUs itself, and `remove` has no need of them. */
    if (options->action == ACTION_STATUS || options->action == ACTION_REMOVE)
        return;
    if (options->action != ACTION_LIST)
        gpu_pool_enter(options, &held);
    if (options->action == ACTION_LIST || options->action == ACTION_RELEASE)
        gpu_read_for_view(&options->address, &reading);
    else if (options->action != ACTION_CANCEL) /* which must work while nvidia-smi does not */
        rewrite_taking(options, &held);
    if (options->action == ACTION_RELEASE)
        rewrite_release(options, &reading);
    gn_items_free(&held);
    reading_free(&reading);
}

void gpu_confirm(const struct options *options, const char *values)
{
    if (!options->gpu.given)
        return;
    gpu_pool_confirm(options);

    char *visible = reading_spell_for_cuda(watch_reading(), values);

    /* Not report(), which would show each UUID as its index. */
    if (options->action == ACTION_PRINT && options->variables.count == 0 &&
        strcmp(visible, values) != 0) {
        fprintf(stderr,
                "getname: warning: CUDA may count differently while a GPU is left out, so set "
                "CUDA_VISIBLE_DEVICES to %s\n",
                visible);
    }
    free(visible);
}
