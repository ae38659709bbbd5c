#include "gpu/check.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/debug.h"
#include "gpu/holders.h"
#include "gpu/pool.h"
#include "gpu/select.h"
#include "gpu/usage.h"
#include "gpu/watch.h"
#include "os/wait.h"
#include "output/items.h"
#include "output/report.h"
#include "util/hash.h"

enum {
    /* Shorter than the library's interval between retries, so that a retry has a new reading. */
    READING_LIFETIME_MS = 500,
    /* How long nvidia-smi may take after --timeout, to name the outsider in the last message. */
    LAST_READING_MS = 2000,
    /* While nvidia-smi fails, the nth waiter runs it every n seconds, or at least this often. */
    RETRY_MAX_S = 30,
};

static struct options *options;
static char identity[128];
static bool reading_serves; /* the latest reading was made for the check, and may serve again */
static bool joins_holders;  /* the caller accepts other holders, and so what runs beside them */

static bool tests_memory(void)
{
    return options->gpu.min_free >= 0 || options->gpu.memory != 0;
}

/* Callers with the same identity rely on each other's refusals, so it has all that decides them. */
static void note_request(void)
{
    const struct items *items = &options->request.items;
    struct stat pid_ns = {0};
    /* Whether a missing or lost GPU is a failure depends on the candidates, and on --values. */
    uint64_t candidates = options->gpu.values.count != 0;

    joins_holders = options->request.share > 1 || options->request.part != 0;
    for (uint32_t i = 0; i < items->count; i++) {
        joins_holders |= items_contain(&(struct items){items->text, i}, items->text[i]);
        candidates += gn_hash_fnv1a(items->text[i]);
    }
    /* Which processes nvidia-smi shows depends on the PID namespace. */
    stat("/proc/self/ns/pid", &pid_ns);
    snprintf(identity, sizeof(identity),
             "nvidia-smi %" PRId64 " %" PRId64 " %d %" PRIx64 " %ju:%ju", options->gpu.min_free,
             options->gpu.memory, options->gpu.selected, candidates, (uintmax_t)pid_ns.st_dev,
             (uintmax_t)pid_ns.st_ino);
}

/* Returns true if this has been the first answer of nvidia-smi, and so has changed the request. */
static bool read_gpus(int64_t deadline)
{
    enum watch_detail detail = tests_memory() ? WATCH_PROCESSES : WATCH_OUTSIDERS;

    /* --min-free tests a GPU with no memory figures as if it had not been given. */
    for (uint32_t i = 0; options->gpu.selected && i < watch_reading()->gpu_count; i++)
        detail = watch_reading()->gpus[i].free == GPU_UNREPORTED ? WATCH_OUTSIDERS : detail;

    enum smi_result result = watch_read(options->gpu.selected ? detail : WATCH_GPUS, deadline);

    reading_serves = result != SMI_OUT_OF_TIME;
    if (result != SMI_OK || options->gpu.selected)
        return false;
    gpu_select(options);
    note_request();
    reading_serves = false;
    return true;
}

/* During a wait, GPUs may have changed hands. */
static void begin(bool waited)
{
    if (waited)
        watch_be_patient();
    if (waited || watch_age_ms() >= READING_LIFETIME_MS)
        reading_serves = false;
}

static bool has_holders(const char *uuid)
{
    struct gpu_holders holders = holders_read(options, watch_reading());
    bool found = false;

    for (uint32_t i = 0; i < holders.pool.holders; i++)
        found |= strcmp(getname_entry_value(holders.pool.entries[i]), uuid) == 0;
    holders_free(&holders);
    return found;
}

/* For --memory. `own` is what the caller has reserved on the GPU at this moment. */
static struct gpu_room room_on(const struct gpu *gpu, int64_t own)
{
    struct gpu_holders holders = holders_read(options, watch_reading());
    struct gpu_room room = holders_room(&holders, gpu, gpu_pool_memory(gpu), own);

    holders_free(&holders);
    return room;
}

/* The test of --min-free, or else the test for outsiders. */
static bool is_free_enough(const struct gpu *gpu)
{
    if (options->gpu.min_free == 0)
        return true;
    if (gpu->free != GPU_UNREPORTED && tests_memory())
        return gpu->free >= options->gpu.min_free;
    /* Inside a job, the processes on its GPUs are the job's own. */
    return options->gpu.inside_job || !usage_busy(watch_reading(), gpu);
}

static enum check_result judge_memory(const struct gpu *gpu)
{
    int64_t memory = options->gpu.memory;

    if (gpu->free == GPU_UNREPORTED || gpu->used == GPU_UNREPORTED)
        return CHECK_FAILED;

    struct gpu_room room = room_on(gpu, memory);

    debug("GPU %s has room for %" PRId64 " MiB, and for %" PRId64 " without its holders",
          gpu->index, room.now, room.alone);
    if (room.now >= memory && is_free_enough(gpu))
        return CHECK_PASSED;
    /* Otherwise small jobs could go on joining the holders, and keep a large job out for ever. */
    return room.alone >= memory && room.alone >= options->gpu.min_free ? CHECK_POSTPONED
                                                                       : CHECK_FAILED;
}

static enum check_result check_gpu(const char *uuid, int64_t deadline)
{
    if (options->gpu.selected && options->gpu.inside_job && !tests_memory())
        return CHECK_PASSED;

    /* Sharers may leave or arrive while nvidia-smi runs, so they are counted before and after. */
    bool may_join = joins_holders && !tests_memory();
    bool had_holders = may_join && has_holders(uuid);

    if (!reading_serves && read_gpus(deadline))
        return CHECK_NEW_REQUEST;
    if (!reading_serves)
        return CHECK_OUT_OF_TIME;

    const struct gpu *gpu = reading_find_uuid(watch_reading(), uuid);

    if (watch_failure() != NULL || gpu->mode != GPU_WHOLE)
        return CHECK_FAILED;
    if (options->gpu.memory != 0)
        return judge_memory(gpu);

    bool passed = is_free_enough(gpu) || had_holders || (may_join && has_holders(uuid));

    debug("GPU %s %s the check: nvidia-smi shows %" PRId64 " MiB in use and %s process", gpu->index,
          passed ? "passes" : "fails", gpu->used,
          reading_next_process(watch_reading(), gpu, NULL) != NULL ? "a" : "no");
    return passed ? CHECK_PASSED : CHECK_FAILED;
}

static bool retry(int position, int64_t deadline)
{
    int64_t seconds = position < RETRY_MAX_S ? position : RETRY_MAX_S;

    return watch_age_ms() > seconds * 1000 - READING_LIFETIME_MS && read_gpus(deadline);
}

/* Writes a clause on why the latest reading speaks against a GPU. Returns false if it does not. */
static bool print_objection(FILE *out, const char *uuid)
{
    const struct gpu *gpu = reading_find_uuid(watch_reading(), uuid);

    if (gpu == NULL)
        return false;
    if (gpu->mode != GPU_WHOLE) {
        fprintf(out, "; GPU %s is %s", gpu->index, gpu_describe_mode(gpu->mode));
        return true;
    }

    bool sized = tests_memory() && gpu->free != GPU_UNREPORTED;
    int64_t room = sized && options->gpu.memory != 0 ? room_on(gpu, 0).now : gpu->free;

    if (is_free_enough(gpu) && (!sized || room >= options->gpu.memory))
        return false;
    fprintf(out, "; GPU %s %s", gpu->index, sized ? "has " : "is busy outside the pool");
    if (sized) {
        usage_print_size(out, room > 0 ? room : 0);
        fputs(room < gpu->free ? " free and not reserved" : " free", out);
    }
    fputs(" (", out);
    usage_print(out, watch_reading(), gpu);
    fputc(')', out);
    return true;
}

static void print_advice(FILE *out)
{
    if (options->gpu.memory != 0) {
        fputs("; --memory asks for ", out);
        usage_print_size(out, options->gpu.memory);
    }
    if (options->gpu.min_free > 0) {
        fputs("; --min-free asks for ", out);
        usage_print_size(out, options->gpu.min_free);
    }
    if (!tests_memory())
        fputs("; to accept a GPU that others use, give --memory or --min-free with a size", out);
}

/* Returns the clauses, to free(). */
static char *explain_by_reading(const struct items *refused, struct items *unexplained)
{
    struct strbuf clauses;
    bool in_use = false;

    strbuf_begin(&clauses);
    if (watch_failure() != NULL)
        fprintf(clauses.out, "; %s", watch_failure());
    for (uint32_t i = 0; watch_failure() == NULL && i < refused->count; i++) {
        if (!print_objection(clauses.out, refused->text[i]))
            items_add(unexplained, refused->text[i]);
        else
            in_use |= reading_find_uuid(watch_reading(), refused->text[i])->mode == GPU_WHOLE;
    }
    if (in_use)
        print_advice(clauses.out);
    return strbuf_end(&clauses);
}

static char *explain(const struct items *refused, const struct items *failed,
                     struct items *unexplained, int64_t deadline)
{
    int64_t soon = gn_clock_ms() + LAST_READING_MS;
    char *clauses = explain_by_reading(refused, unexplained);
    bool lacks_reason = false;

    /* A refusal may have been taken over from an earlier waiter, whose reading was newer. */
    for (uint32_t i = 0; i < unexplained->count; i++)
        lacks_reason |= !items_contain(failed, unexplained->text[i]);
    if (!lacks_reason)
        return clauses;
    free(clauses);
    gn_items_free(unexplained);
    watch_be_patient();
    read_gpus(deadline > soon ? deadline : soon);
    return explain_by_reading(refused, unexplained);
}

static void add_variables(struct items *variables, const char *indexes)
{
    char *visible = reading_spell_for_cuda(watch_reading(), indexes);

    items_add_assignment(variables, "CUDA_VISIBLE_DEVICES", visible);
    /* By default CUDA numbers the fastest GPU first, whereas nvidia-smi goes by the PCI bus. */
    items_add_assignment(variables, "CUDA_DEVICE_ORDER", "PCI_BUS_ID");
    free(visible);
}

void gpu_check_attach(struct options *attached)
{
    static const struct implied_check check = {"nvidia-smi", identity,      begin, check_gpu,
                                               explain,      watch_failure, retry, add_variables};

    options = attached;
    options->implied_check = &check;
    note_request();
}
