#include "gpu/smi.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sysexits.h>

#include "child/capture.h"
#include "child/exit_status.h"
#include "os/wait.h"
#include "output/report.h"
#include "output/show.h"

/* A name may contain commas, so each query asks for it last. */
#define GPU_QUERY "--query-gpu=index,uuid,memory.total,memory.used,memory.free,"
#define PROCESS_QUERY "--query-compute-apps=gpu_uuid,pid,process_name"

enum { SMI_LIMIT_S = 20 };

/* Exit statuses of nvidia-smi, from its manual. */
enum {
    SMI_BAD_ARGUMENT = 2,
    SMI_NO_DEVICE = 6,
    SMI_NO_DRIVER = 9,
    SMI_NO_LIBRARY = 12,
    SMI_GPU_LOST = 15,
};

/* Returns NULL at the deadline. */
static struct capture *run_smi(const char *query, int64_t deadline)
{
    const char *argv[] = {"nvidia-smi", query, "--format=csv,noheader,nounits", NULL};
    int64_t limit = gn_clock_ms() + SMI_LIMIT_S * INT64_C(1000);
    struct capture_program program = {.argv = argv,
                                      .deadline = deadline < limit ? deadline : limit};
    struct capture *capture;
    int error = capture_run(&capture, &program);

    if (error < 0)
        fail(EX_OSERR, "cannot run nvidia-smi: %s", capture_strerror(error));
    if (capture->timed_out && deadline < limit) {
        capture_free(capture);
        return NULL;
    }
    if (capture->timed_out) {
        fail(EX_UNAVAILABLE, "nvidia-smi did not answer within %d s; the driver or a GPU may hang",
             SMI_LIMIT_S);
    }
    return capture;
}

/* The line in which nvidia-smi says that it cannot reach a GPU, or NULL. */
static char *find_lost_gpu(char *text)
{
    char *found = strstr(text, "Unable to determine the device handle");

    if (found == NULL)
        found = strstr(text, "GPU is lost");
    if (found == NULL)
        return NULL;
    found[strcspn(found, "\n")] = '\0';
    while (found > text && found[-1] != '\n')
        found--;
    return found;
}

static const char *cause_of(int status)
{
    switch (status) {
    case SMI_NO_DEVICE:
        return "there is no NVIDIA GPU";
    case SMI_NO_DRIVER:
        return "the NVIDIA driver is not loaded";
    case SMI_NO_LIBRARY:
        return "the NVIDIA driver's library is missing";
    case SMI_GPU_LOST:
        return "a GPU is lost";
    case STATUS_CANNOT_EXECUTE:
        return "nvidia-smi cannot be executed";
    default:
        return "cannot query the GPUs";
    }
}

static void require_success(struct capture *capture)
{
    /*
     * The other GPUs may still be listed. But CUDA may then number them differently from
     * nvidia-smi, and an index could lead a job to a GPU that somebody else holds.
     */
    const char *lost = find_lost_gpu(capture->output.text);

    if (lost != NULL)
        fail(EX_UNAVAILABLE, "%s; nvidia-smi says: %.200s", cause_of(SMI_GPU_LOST), lost);
    if (capture->status == STATUS_NOT_FOUND) {
        fail(EX_UNAVAILABLE, "--gpu needs nvidia-smi, which was not found in PATH; for other "
                             "GPUs, use --values and --check");
    }
    if (capture->status != 0) {
        const char *line = capture_first_line(capture);

        fail(EX_UNAVAILABLE, "%s; nvidia-smi exited with status %d%s%.200s",
             cause_of(capture->status), capture->status, line[0] != '\0' ? ": " : "", line);
    }
    if (capture->output.truncated || strlen(capture->output.text) != capture->output.length)
        fail(EX_UNAVAILABLE, "cannot read the output of nvidia-smi: it is too long, or not text");
}

/* A line of CSV that is being read from left to right. */
struct row {
    const char *line;
    const char *rest; /* NULL after the last field */
};

static _Noreturn void refuse_row(const struct row *row)
{
    fail(EX_UNAVAILABLE, "cannot read the output of nvidia-smi: unexpected line '%s'",
         show_brief(row->line).text);
}

/* Moves to the next line of `*text` that has data. Returns false if there is none. */
static bool next_row(char **text, struct row *row)
{
    for (const char *line; (line = strsep(text, "\r\n")) != NULL;) {
        if (line[0] != '\0' && strncmp(line, "WARNING:", strlen("WARNING:")) != 0) {
            *row = (struct row){line, line};
            return true;
        }
    }
    return false;
}

/* Reads up to one of `separators`. A field that is not reported gives the empty string. */
static void read_text(struct row *row, const char *separators, char *text, size_t size)
{
    if (row->rest == NULL)
        refuse_row(row);

    const char *start = row->rest + strspn(row->rest, " ");
    int length = (int)strcspn(start, separators);

    row->rest = start[length] != '\0' ? start + length + 1 : NULL;
    if (length == 0 && row->rest != NULL)
        refuse_row(row);
    snprintf(text, size, "%.*s", length, start);
    if ((start[0] == '[' && start[length - 1] == ']') || strcmp(text, "N/A") == 0)
        text[0] = '\0';
}

static int64_t read_number(struct row *row)
{
    char text[GPU_NAME_SIZE];
    char *end;

    read_text(row, ",", text, sizeof(text));
    if (text[0] == '\0')
        return GPU_UNREPORTED;

    long long number = strtoll(text, &end, 10);

    if (!isdigit((unsigned char)text[0]) || *end != '\0' || number > INT32_MAX)
        refuse_row(row);
    return number;
}

static void read_uuid(struct row *row, char uuid[GPU_UUID_SIZE])
{
    read_text(row, ",", uuid, GPU_UUID_SIZE);
    if (uuid[0] != '\0' && strncmp(uuid, "GPU-", 4) != 0 && strncmp(uuid, "MIG-", 4) != 0)
        refuse_row(row);
}

enum mig_field { WITHOUT_MIG_FIELD, WITH_MIG_FIELD };

static struct gpu read_gpu(struct row *row, enum mig_field mig_field)
{
    struct gpu gpu = {.mode = GPU_WHOLE};
    char mig[GPU_NAME_SIZE] = "";
    int64_t index = read_number(row);

    if (index == GPU_UNREPORTED)
        refuse_row(row);
    snprintf(gpu.index, sizeof(gpu.index), "%d", (int)index);
    read_uuid(row, gpu.uuid);
    gpu.total = read_number(row);
    gpu.used = read_number(row);
    gpu.free = read_number(row);
    if (mig_field == WITH_MIG_FIELD)
        read_text(row, ",", mig, sizeof(mig));
    read_text(row, "", gpu.model, sizeof(gpu.model));

    if (gpu.free == GPU_UNREPORTED && gpu.used != GPU_UNREPORTED && gpu.total >= gpu.used)
        gpu.free = gpu.total - gpu.used;
    if (gpu.used == GPU_UNREPORTED && gpu.free != GPU_UNREPORTED && gpu.total >= gpu.free)
        gpu.used = gpu.total - gpu.free;
    if (gpu.uuid[0] == '\0' || strstr(row->line, "[GPU requires reset]") != NULL)
        gpu.mode = GPU_FAULTY;
    else if (strcmp(mig, "Enabled") == 0)
        gpu.mode = GPU_MIG;
    return gpu;
}

bool smi_read_gpus(struct gpu_reading *reading, int64_t deadline)
{
    /* A driver that predates MIG refuses a query that mentions it. */
    static enum mig_field mig_field = WITH_MIG_FIELD;
    struct capture *capture = NULL;
    struct row row;

    if (mig_field == WITH_MIG_FIELD) {
        capture = run_smi(GPU_QUERY "mig.mode.current,name", deadline);
        if (capture != NULL && capture->status == SMI_BAD_ARGUMENT) {
            capture_free(capture);
            mig_field = WITHOUT_MIG_FIELD;
        }
    }
    if (mig_field == WITHOUT_MIG_FIELD)
        capture = run_smi(GPU_QUERY "name", deadline);
    if (capture == NULL)
        return false;
    require_success(capture);
    reading->run_ms += capture->run_ms;

    reading->gpu_count = 0;
    for (char *text = capture->output.text; next_row(&text, &row);) {
        struct gpu gpu = read_gpu(&row, mig_field);

        if (smi_find(reading, gpu.index) != NULL || smi_find_uuid(reading, gpu.uuid) != NULL)
            refuse_row(&row);
        reading->gpus = must_have(reallocarray(reading->gpus, reading->gpu_count + 1, sizeof(gpu)));
        reading->gpus[reading->gpu_count++] = gpu;
    }
    capture_free(capture);
    if (reading->gpu_count == 0)
        fail(EX_UNAVAILABLE, "%s: nvidia-smi lists none", cause_of(SMI_NO_DEVICE));
    return true;
}

bool smi_read_processes(struct gpu_reading *reading, int64_t deadline)
{
    struct capture *capture = run_smi(PROCESS_QUERY, deadline);
    struct row row;

    if (capture == NULL)
        return false;
    require_success(capture);
    reading->run_ms += capture->run_ms;
    reading->process_count = 0;
    for (char *text = capture->output.text; next_row(&text, &row);) {
        struct gpu_process process;

        read_uuid(&row, process.uuid);

        int64_t pid = read_number(&row);

        process.pid = pid != GPU_UNREPORTED ? (int32_t)pid : 0;
        read_text(&row, "", process.name, sizeof(process.name));
        reading->processes = must_have(
            reallocarray(reading->processes, reading->process_count + 1, sizeof(process)));
        reading->processes[reading->process_count++] = process;
    }
    capture_free(capture);
    return true;
}

void smi_free(struct gpu_reading *reading)
{
    free(reading->gpus);
    free(reading->processes);
    *reading = (struct gpu_reading){0};
}

const struct gpu *smi_find_uuid(const struct gpu_reading *reading, const char *uuid)
{
    for (uint32_t i = 0; uuid[0] != '\0' && i < reading->gpu_count; i++) {
        if (strcmp(reading->gpus[i].uuid, uuid) == 0)
            return &reading->gpus[i];
    }
    return NULL;
}

const struct gpu *smi_find(const struct gpu_reading *reading, const char *text)
{
    const struct gpu *found = NULL;
    size_t length = strlen(text);
    uint32_t matches = 0;

    for (uint32_t i = 0; i < reading->gpu_count; i++) {
        const struct gpu *gpu = &reading->gpus[i];

        if (strcmp(gpu->index, text) == 0)
            return gpu;
        if (length > strlen("GPU-") && strncasecmp(gpu->uuid, text, length) == 0) {
            found = gpu;
            matches++;
        }
    }
    return matches == 1 ? found : smi_find_uuid(reading, text);
}
