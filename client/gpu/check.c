#include "gpu/check.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sysexits.h>

#include "common/debug.h"
#include "gpu/usage.h"
#include "os/wait.h"
#include "output/alias.h"
#include "output/items.h"
#include "output/report.h"

enum {
    /* Shorter than the library's interval between retries, so that a retry has a new reading. */
    READING_LIFETIME_MS = 500,
    /* How long nvidia-smi may take after --timeout, to name the outsider in the last message. */
    LAST_READING_MS = 2000,
};

static int64_t min_free;           /* as in struct gpu_options */
static struct gpu_reading reading; /* the latest answer of nvidia-smi */
static int64_t reading_expires;    /* until then, the reading may serve again; 0 if it may not */

/* Returns false if the deadline came first. */
static bool read_gpus(int64_t deadline)
{
    int64_t start = gn_clock_ms();

    reading.run_ms = 0;
    if (!smi_read_gpus(&reading, deadline) || !smi_read_processes(&reading, deadline))
        return false;
    /* The clock is not read again, because getname may have been stopped while nvidia-smi ran. */
    reading_expires = start + reading.run_ms + READING_LIFETIME_MS;
    return true;
}

/* During a wait, GPUs may have changed hands. */
static void begin(bool waited)
{
    if (waited || gn_clock_ms() >= reading_expires)
        reading_expires = 0;
}

static bool has_room_or_is_idle(const struct gpu *gpu)
{
    return min_free >= 0 ? usage_has_room(&reading, gpu, min_free) : !usage_busy(&reading, gpu);
}

/* What runs on a GPU that has holders is taken to be theirs. */
static bool joins_holders(const struct getname *handle, int index)
{
    return min_free < 0 && getname_other_holders(handle, index) > 0;
}

static enum check_result check_gpu(const struct getname *handle, int index, int64_t deadline)
{
    const char *uuid = getname_value(handle, index);
    bool had_holders = joins_holders(handle, index);

    if (reading_expires == 0 && !read_gpus(deadline))
        return CHECK_OUT_OF_TIME;

    const struct gpu *gpu = smi_find_uuid(&reading, uuid);
    char *index_for_job = alias_apply(uuid);

    if (gpu == NULL || strcmp(gpu->index, index_for_job) != 0)
        fail(EX_UNAVAILABLE, "GPU %s is lost, or the GPUs have been renumbered", index_for_job);
    free(index_for_job);

    /* Sharers may have left or arrived while nvidia-smi ran, so they are counted twice. */
    bool passed = gpu->mode == GPU_WHOLE &&
                  (has_room_or_is_idle(gpu) || had_holders || joins_holders(handle, index));

    debug("GPU %s %s the check: nvidia-smi shows %" PRId64 " MiB in use and %s process", gpu->index,
          passed ? "passes" : "fails", gpu->used,
          usage_next_process(&reading, gpu, NULL) != NULL ? "a" : "no");
    return passed ? CHECK_PASSED : CHECK_FAILED;
}

/* The GPU with this UUID, if the latest reading shows that others use it. Otherwise NULL. */
static const struct gpu *busy_gpu(const char *value)
{
    const struct gpu *gpu = smi_find_uuid(&reading, value);

    return gpu != NULL && gpu->mode == GPU_WHOLE && !has_room_or_is_idle(gpu) ? gpu : NULL;
}

/* Whether a refusal was taken over from an earlier waiter, and our reading shows no cause. */
static bool lacks_reasons(const struct items *refused, const struct items *failed)
{
    for (uint32_t i = 0; i < refused->count; i++) {
        if (!items_contain(failed, refused->text[i]) && busy_gpu(refused->text[i]) == NULL)
            return true;
    }
    return false;
}

/* Adds the refused values that are not busy GPUs to `unexplained`. */
static void print_busy_gpus(FILE *out, const struct items *refused, struct items *unexplained)
{
    bool any = false;

    for (uint32_t i = 0; i < refused->count; i++) {
        const struct gpu *gpu = busy_gpu(refused->text[i]);

        if (gpu == NULL) {
            items_add(unexplained, refused->text[i]);
            continue;
        }
        any = true;
        fprintf(out, "; GPU %s ", gpu->index);
        if (min_free >= 0 && gpu->free != GPU_UNREPORTED) {
            fputs("has ", out);
            usage_print_size(out, gpu->free);
            fputs(" free (", out);
        } else {
            fputs("is busy outside the pool (", out);
        }
        usage_print(out, &reading, gpu);
        fputc(')', out);
    }
    if (any && min_free < 0) {
        fputs("; to accept a GPU that others use, give --min-free, as in --min-free 8G", out);
    } else if (any) {
        fputs("; --min-free asks for ", out);
        usage_print_size(out, min_free);
    }
}

static char *explain(const struct items *refused, const struct items *failed,
                     struct items *unexplained, int64_t deadline)
{
    int64_t soon = gn_clock_ms() + LAST_READING_MS;
    struct strbuf clauses;

    if (lacks_reasons(refused, failed))
        read_gpus(deadline > soon ? deadline : soon);
    print_busy_gpus(strbuf_begin(&clauses), refused, unexplained);
    return strbuf_end(&clauses);
}

const struct implied_check *gpu_check_for(const struct gpu_options *options)
{
    static char identity[80];
    static const struct implied_check check = {"nvidia-smi", identity, begin, check_gpu, explain};
    struct stat pid_ns = {0};

    /* Inside a job, the processes on its GPUs are the job's own, so only --min-free is tested. */
    if (options->inside_job && options->min_free < 0)
        return NULL;
    min_free = options->min_free;
    /* Which processes nvidia-smi shows depends on the PID namespace. */
    stat("/proc/self/ns/pid", &pid_ns);
    snprintf(identity, sizeof(identity), "nvidia-smi %" PRId64 " %ju:%ju", min_free,
             (uintmax_t)pid_ns.st_dev, (uintmax_t)pid_ns.st_ino);
    return &check;
}
