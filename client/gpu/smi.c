#include "gpu/smi.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "child/capture.h"
#include "child/exit_status.h"
#include "os/wait.h"
#include "output/report.h"
#include "output/show.h"

enum { SMI_LIMIT_S = 40 }; /* runs of 24 s have been reported */

/* Exit statuses of nvidia-smi, from its manual. */
enum {
    SMI_BAD_ARGUMENT = 2,
    SMI_NO_DEVICE = 6,
    SMI_NO_DRIVER = 9,
    SMI_NO_LIBRARY = 12,
    SMI_GPU_LOST = 15,
};

enum { WORDS_MAX = 3 }; /* of a command line, apart from the program and its choice of GPUs */

enum { FIELD_MIG, FIELD_PSTATE, FIELD_MODE, FIELD_UTILIZATION, OPTIONAL_MAX };
enum { FIELD_USED };

struct query {
    const char *start;                  /* the option, and the fields that every driver has */
    const char *optional[OPTIONAL_MAX]; /* from the most important; NULL once found unknown */
    const char *name;                   /* the last field, since it may contain commas */
};

enum smi_result smi_fail(struct gpu_reading *reading, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(reading->failure, sizeof(reading->failure), format, arguments);
    va_end(arguments);
    return SMI_FAILED;
}

/* Replaces *capture. While a GPU is lost, it asks only about the others. */
static enum smi_result run(struct gpu_reading *reading, const char *const words[WORDS_MAX],
                           int64_t deadline, struct capture **capture)
{
    const char *argv[1 + WORDS_MAX + 3] = {"nvidia-smi"};
    char *healthy = reading_indexes(reading);
    int64_t limit = gn_clock_ms() + SMI_LIMIT_S * INT64_C(1000);
    struct capture_program program = {.argv = argv,
                                      .deadline = deadline < limit ? deadline : limit};
    int count = 1;

    for (int i = 0; i < WORDS_MAX && words[i] != NULL; i++)
        argv[count++] = words[i];
    if (reading->lost[0] != '\0' && reading->gpu_count != 0) {
        argv[count++] = "-i";
        argv[count++] = healthy;
    }
    capture_free(*capture);

    int error = capture_run(capture, &program);

    free(healthy);
    if (error < 0)
        fail(EX_OSERR, "cannot run nvidia-smi: %s", capture_strerror(error));
    reading->run_ms += (*capture)->run_ms;
    if (!(*capture)->timed_out)
        return SMI_OK;
    if (deadline < limit)
        return SMI_OUT_OF_TIME;
    return smi_fail(reading, "nvidia-smi did not answer within %d s; the driver or a GPU may hang",
                    SMI_LIMIT_S);
}

/* Drops the optional field that the complaint names, or else the last. False if none is left. */
static bool drop_field(struct query *query, const char *complaint)
{
    const char **dropped = NULL;

    for (const char **field = query->optional; field < query->optional + OPTIONAL_MAX; field++) {
        if (*field != NULL && (dropped == NULL || strstr(complaint, *dropped) == NULL))
            dropped = field;
    }
    if (dropped != NULL)
        *dropped = NULL;
    return dropped != NULL;
}

/* A driver refuses a query that has a field which it does not know, so this asks again without. */
static enum smi_result run_query(struct gpu_reading *reading, struct query *query, int64_t deadline,
                                 struct capture **capture)
{
    const struct query before = *query;
    enum smi_result result;

    do {
        struct strbuf fields;

        fputs(query->start, strbuf_begin(&fields));
        for (int i = 0; i < OPTIONAL_MAX; i++) {
            if (query->optional[i] != NULL)
                fprintf(fields.out, ",%s", query->optional[i]);
        }
        fprintf(fields.out, ",%s", query->name);
        result = run(reading,
                     (const char *[]){strbuf_end(&fields), "--format=csv,noheader,nounits", NULL},
                     deadline, capture);
        free(fields.text);
    } while (result == SMI_OK && (*capture)->status == SMI_BAD_ARGUMENT &&
             drop_field(query, (*capture)->output.text));
    if ((*capture)->status == SMI_BAD_ARGUMENT)
        *query = before; /* the fields were not the cause */
    return result;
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

/* Returns whether the text says that a GPU cannot be reached. If so, sets reading->failure. */
static bool tells_of_lost_gpu(struct gpu_reading *reading, const char *text)
{
    const char *found = strstr(text, "Unable to determine the device handle");

    if (found == NULL && (found = strstr(text, "GPU is lost")) == NULL)
        return false;
    while (found > text && found[-1] != '\n')
        found--;
    smi_fail(reading, "%s; nvidia-smi says: %.*s", cause_of(SMI_GPU_LOST),
             (int)strcspn(found, "\n"), found);
    return true;
}

static enum smi_result judge_run(struct gpu_reading *reading, struct capture *capture)
{
    if (capture->status == STATUS_NOT_FOUND) {
        return smi_fail(reading, "--gpu needs nvidia-smi, which was not found in PATH; for other "
                                 "GPUs, use --values and --check");
    }
    if (capture->status != 0 && tells_of_lost_gpu(reading, capture->output.text))
        return SMI_FAILED;
    if (capture->status != 0) {
        const char *line = capture_first_line(capture);

        return smi_fail(reading, "%s; nvidia-smi exited with status %d%s%.200s",
                        cause_of(capture->status), capture->status, line[0] != '\0' ? ": " : "",
                        line);
    }
    if (capture->output.truncated || strlen(capture->output.text) != capture->output.length)
        return smi_fail(reading,
                        "cannot read the output of nvidia-smi: it is too long, or not text");
    return SMI_OK;
}

static enum smi_result refuse_row(struct gpu_reading *reading, const struct row *row)
{
    if (tells_of_lost_gpu(reading, row->line))
        return SMI_FAILED;
    return smi_fail(reading, "cannot read the output of nvidia-smi: unexpected line '%s'",
                    show_brief(row->line).text);
}

static void read_uuid(struct row *row, char uuid[GPU_UUID_SIZE])
{
    csv_read_text(row, uuid, GPU_UUID_SIZE);
    row->bad |= uuid[0] != '\0' && !reading_is_uuid(uuid);
}

static struct gpu read_gpu(struct row *row, const struct query *query)
{
    struct gpu gpu = {.mode = GPU_WHOLE};
    char states[FIELD_UTILIZATION][GPU_NAME_SIZE] = {""};
    int64_t index = csv_read_number(row);

    row->bad |= index == CSV_UNREPORTED;
    snprintf(gpu.index, sizeof(gpu.index), "%d", (int)index);
    read_uuid(row, gpu.uuid);
    gpu.total = csv_read_number(row);
    gpu.used = csv_read_number(row);
    gpu.free = csv_read_number(row);
    for (int field = 0; field < FIELD_UTILIZATION; field++) {
        if (query->optional[field] != NULL)
            csv_read_text(row, states[field], sizeof(states[field]));
    }
    gpu.utilization =
        query->optional[FIELD_UTILIZATION] != NULL ? csv_read_number(row) : GPU_UNREPORTED;
    csv_read_rest(row, gpu.model, sizeof(gpu.model));

    if (gpu.free == GPU_UNREPORTED && gpu.used != GPU_UNREPORTED && gpu.total >= gpu.used)
        gpu.free = gpu.total - gpu.used;
    if (gpu.used == GPU_UNREPORTED && gpu.free != GPU_UNREPORTED && gpu.total >= gpu.free)
        gpu.used = gpu.total - gpu.free;
    gpu.exclusive = strcmp(states[FIELD_MODE], "Exclusive_Process") == 0;
    /* The phrase takes the place of the performance state, and on some GPUs of other fields. */
    if (gpu.uuid[0] == '\0' || strstr(row->line, "[GPU requires reset]") != NULL)
        gpu.mode = GPU_FAULTY;
    else if (strcmp(states[FIELD_MIG], "Enabled") == 0)
        gpu.mode = GPU_MIG;
    else if (strcmp(states[FIELD_MODE], "Prohibited") == 0)
        gpu.mode = GPU_PROHIBITED;
    return gpu;
}

static void add_gpu(struct gpu_reading *reading, const struct gpu *gpu)
{
    reading->gpus = must_have(reallocarray(reading->gpus, reading->gpu_count + 1, sizeof(*gpu)));
    reading->gpus[reading->gpu_count++] = *gpu;
}

static enum smi_result parse_gpus(struct gpu_reading *reading, const struct query *query,
                                  char *text)
{
    struct row row;

    reading->gpu_count = 0;
    while (csv_next_row(&text, &row)) {
        struct gpu gpu = read_gpu(&row, query);

        if (row.bad || reading_find(reading, gpu.index) != NULL ||
            reading_find_uuid(reading, gpu.uuid) != NULL)
            return refuse_row(reading, &row);
        add_gpu(reading, &gpu);
    }
    return reading->gpu_count != 0
               ? SMI_OK
               : smi_fail(reading, "%s: nvidia-smi lists none", cause_of(SMI_NO_DEVICE));
}

/* After a query has failed for a lost GPU, gives the reading the indexes of the other GPUs. */
static enum smi_result list_healthy(struct gpu_reading *reading, int64_t deadline,
                                    struct capture **capture)
{
    struct gpu gpu = {0};
    struct row row;
    char end;

    memcpy(reading->lost, reading->failure, sizeof(reading->lost));
    reading->gpu_count = 0;

    enum smi_result result = run(reading, (const char *[]){"-L", NULL, NULL}, deadline, capture);

    for (char *text = (*capture)->output.text; result == SMI_OK && csv_next_row(&text, &row);) {
        if (sscanf(row.line, "GPU %10[0-9]%c", gpu.index, &end) == 2 && end == ':' &&
            strstr(row.line, "(UUID: ") != NULL)
            add_gpu(reading, &gpu);
    }
    return result == SMI_OK && reading->gpu_count == 0 ? SMI_FAILED : result;
}

enum smi_result smi_read_gpus(struct gpu_reading *reading, int64_t deadline)
{
    static struct query query = {
        "--query-gpu=index,uuid,memory.total,memory.used,memory.free",
        {[FIELD_MIG] = "mig.mode.current",
         [FIELD_PSTATE] = "pstate",
         [FIELD_MODE] = "compute_mode",
         [FIELD_UTILIZATION] = "utilization.gpu"},
        "name",
    };
    struct capture *capture = NULL;

    reading->lost[0] = '\0';

    enum smi_result result = run_query(reading, &query, deadline, &capture);

    if (result == SMI_OK && tells_of_lost_gpu(reading, capture->output.text)) {
        result = list_healthy(reading, deadline, &capture);
        if (result == SMI_OK)
            result = run_query(reading, &query, deadline, &capture);
        if (result == SMI_OK &&
            (capture->status != 0 || tells_of_lost_gpu(reading, capture->output.text)))
            result = smi_fail(reading, "%s", reading->lost);
    }
    if (result == SMI_OK)
        result = judge_run(reading, capture);
    if (result == SMI_OK)
        result = parse_gpus(reading, &query, capture->output.text);
    capture_free(capture);
    return result;
}

static struct gpu_process read_process(struct row *row, const struct query *query)
{
    struct gpu_process process = {.draws = false};

    read_uuid(row, process.uuid);

    int64_t pid = csv_read_number(row);

    process.pid = pid != CSV_UNREPORTED ? (int32_t)pid : 0;
    process.used = query->optional[FIELD_USED] != NULL ? csv_read_number(row) : GPU_UNREPORTED;
    csv_read_rest(row, process.name, sizeof(process.name));
    return process;
}

static enum smi_result parse_processes(struct gpu_reading *reading, const struct query *query,
                                       char *text)
{
    struct row row;

    reading->process_count = 0;
    while (csv_next_row(&text, &row)) {
        struct gpu_process process = read_process(&row, query);

        /* After the first row, a bad row is the rest of a name that has a newline in it. */
        if (row.bad && reading->process_count == 0)
            return refuse_row(reading, &row);
        /* A GPU that cannot list its processes has a row with nothing in it, even while idle. */
        if (row.bad || (process.pid == 0 && process.name[0] == '\0' && process.used <= 0))
            continue;
        reading->processes = must_have(
            reallocarray(reading->processes, reading->process_count + 1, sizeof(process)));
        reading->processes[reading->process_count++] = process;
    }
    return SMI_OK;
}

enum smi_result smi_read_processes(struct gpu_reading *reading, int64_t deadline)
{
    static struct query query = {
        "--query-compute-apps=gpu_uuid,pid", {[FIELD_USED] = "used_memory"}, "process_name"};
    struct capture *capture = NULL;
    enum smi_result result = run_query(reading, &query, deadline, &capture);

    if (result == SMI_OK)
        result = judge_run(reading, capture);
    if (result == SMI_OK)
        result = parse_processes(reading, &query, capture->output.text);
    capture_free(capture);
    return result;
}

/* Whether the report gives this process a type, and that type is C+G or G on each of its GPUs. */
static bool draws_everywhere(const char *report, int32_t pid)
{
    bool found = false;

    for (const char *entry = report; (entry = strstr(entry, "Process ID")) != NULL; entry++) {
        char number[sizeof("2147483647")];
        char type[sizeof("M+C+G")];

        if (sscanf(entry, "Process ID : %10[0-9] Type : %5s", number, type) != 2 ||
            strtol(number, NULL, 10) != pid)
            continue;
        if (strcmp(type, "C+G") != 0 && strcmp(type, "G") != 0)
            return false;
        found = true;
    }
    return found;
}

enum smi_result smi_read_types(struct gpu_reading *reading, int64_t deadline)
{
    struct capture *capture = NULL;
    enum smi_result result = run(reading, (const char *[]){"-q", "-d", "PIDS"}, deadline, &capture);

    for (uint32_t i = 0; result == SMI_OK && capture->status == 0 && i < reading->process_count;
         i++)
        reading->processes[i].draws =
            draws_everywhere(capture->output.text, reading->processes[i].pid);
    capture_free(capture);
    return result == SMI_OUT_OF_TIME ? result : SMI_OK;
}
