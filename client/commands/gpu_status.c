/* getname --gpu status */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "commands/commands.h"
#include "gpu/gpu.h"
#include "gpu/holders.h"
#include "gpu/pool.h"
#include "gpu/select.h"
#include "gpu/smi.h"
#include "gpu/usage.h"
#include "output/account.h"
#include "output/alias.h"
#include "output/entries.h"
#include "output/report.h"
#include "output/show.h"

enum state {
    STATE_MIG = GPU_MIG,
    STATE_FAULTY = GPU_FAULTY,
    STATE_PROHIBITED = GPU_PROHIBITED,
    STATE_FREE,
    STATE_HELD,
    STATE_BUSY
};

static const struct {
    const char *table;
    const char *json;
} state_words[] = {
    [STATE_FREE] = {"free", "free"},         [STATE_HELD] = {"held", "held"},
    [STATE_BUSY] = {"busy outside", "busy"}, [STATE_MIG] = {"MIG", "mig"},
    [STATE_FAULTY] = {"faulty", "faulty"},   [STATE_PROHIBITED] = {"prohibited", "prohibited"},
};

static enum state state_of(const struct gpu_holders *machine, const struct gpu *gpu)
{
    if (holders_parts(machine, gpu) != 0)
        return STATE_HELD;
    if (gpu->mode != GPU_WHOLE)
        return (enum state)gpu->mode;
    return usage_busy(machine->reading, gpu) ? STATE_BUSY : STATE_FREE;
}

static int64_t reserved_on(const struct gpu_holders *machine, const struct gpu *gpu)
{
    return gpu->total != GPU_UNREPORTED ? usage_mib_of(holders_parts(machine, gpu), gpu->total)
                                        : GPU_UNREPORTED;
}

/* What a process is that belongs to no known holder's job. */
static const char *role_of(const struct gpu_holders *machine, const struct gpu *gpu,
                           const struct gpu_process *process)
{
    if (usage_is_resident(process))
        return process->draws ? "desktop" : "mps";
    for (uint32_t i = 0; i < machine->pool.holders; i++) {
        bool hidden = process->pid == 0 || process->name[0] == '\0' ||
                      getname_entry_pid(machine->pool.entries[i]) == 0;

        if (machine->gpus[i] == gpu && hidden)
            return "unknown";
    }
    return "outsider";
}

static void print_size_cell(FILE *out, int64_t mib)
{
    if (mib == GPU_UNREPORTED)
        fputc('?', out);
    else
        usage_print_size(out, mib);
}

/* Writes the cells PID and USER. */
static void print_process_cells(FILE *out, const struct gpu_process *process)
{
    uid_t uid;

    if (process->pid != 0)
        fprintf(out, "%" PRId32 "\t", process->pid);
    else
        fputs("?\t", out);
    show_text(out, usage_owner(process, &uid) ? account_name(uid) : "?", TEXT_TERMINAL);
}

static void print_name_cell(FILE *out, const char *name)
{
    fputc('\t', out);
    show_text(out, name[0] != '\0' ? name : "?", TEXT_TERMINAL);
}

static void print_row(FILE *out, const struct gpu_holders *machine, const struct gpu *gpu)
{
    /* A second holder or outsider goes on a line of its own, below the first. */
    static const char next_line[] = "\n\t\t\t\t";
    const struct gpu_process *process = NULL;
    enum state state = state_of(machine, gpu);
    const char *separator = "\t";

    fputs(gpu->index, out);
    print_name_cell(out, gpu->model);
    fputc('\t', out);
    print_size_cell(out, gpu->used);
    fputc('/', out);
    print_size_cell(out, gpu->total);
    fprintf(out, "\t%s", state_words[state].table);
    for (uint32_t i = 0; i < machine->pool.holders; i++) {
        if (machine->gpus[i] == gpu) {
            fputs(separator, out);
            entries_print_cells(out, machine->pool.entries[i]);
            separator = next_line;
        }
    }
    while (state == STATE_BUSY &&
           (process = reading_next_process(machine->reading, gpu, process)) != NULL) {
        if (usage_is_resident(process))
            continue;
        fputs(separator, out);
        print_process_cells(out, process);
        fputs("\t-", out);
        print_name_cell(out, process->name);
        separator = next_line;
    }
    fputc('\n', out);
}

static void print_use_rows(FILE *out, const struct gpu_holders *machine, const struct gpu *gpu)
{
    const struct gpu_process *process = NULL;

    if (gpu->utilization != GPU_UNREPORTED)
        fprintf(out, "%s\t%" PRId64 "%%\t", gpu->index, gpu->utilization);
    else
        fprintf(out, "%s\t?\t", gpu->index);
    print_size_cell(out, reserved_on(machine, gpu));
    for (const char *separator = "\t";
         (process = reading_next_process(machine->reading, gpu, process)) != NULL;
         separator = "\n\t\t\t") {
        const struct getname_entry *holder = holders_of_process(machine, gpu, process);

        fputs(separator, out);
        print_process_cells(out, process);
        fputc('\t', out);
        print_size_cell(out, process->used);
        if (holder != NULL)
            fprintf(out, "\t%" PRId32, show_pid(holder));
        else
            fprintf(out, "\t%s", role_of(machine, gpu, process));
        print_name_cell(out, process->name);
    }
    fputc('\n', out);
}

static void print_tables(const struct gpu_holders *machine, enum view_style style)
{
    struct strbuf rows;

    fputs("GPU\tMODEL\tMEMORY\tSTATE\tPID\tUSER\tAGE\tLABEL\n", strbuf_begin(&rows));
    for (uint32_t i = 0; i < machine->reading->gpu_count; i++)
        print_row(rows.out, machine, &machine->reading->gpus[i]);
    table_print(&rows, style);
    entries_print_queue(machine->pool.list, style);

    fputs("GPU\tUTIL\tRESERVED\tPID\tUSER\tUSES\tJOB\tPROCESS\n", strbuf_begin(&rows));
    for (uint32_t i = 0; i < machine->reading->gpu_count; i++)
        print_use_rows(rows.out, machine, &machine->reading->gpus[i]);
    putchar('\n');
    table_print(&rows, style);
}

/* Prints a member after the first. An empty text is null. */
static void print_text_member(const char *key, const char *text)
{
    printf(", \"%s\": ", key);
    if (text[0] == '\0') {
        fputs("null", stdout);
        return;
    }
    putchar('"');
    show_text(stdout, text, TEXT_JSON);
    putchar('"');
}

/* A negative number is null. */
static void print_number_member(const char *key, int64_t number)
{
    if (number < 0)
        printf(", \"%s\": null", key);
    else
        printf(", \"%s\": %" PRId64, key, number);
}

static void print_size_member(const char *key, int64_t mib)
{
    print_number_member(key, mib * 1024 * 1024);
}

static void print_process_object(const struct gpu_holders *machine, const struct gpu *gpu,
                                 const struct gpu_process *process)
{
    const struct getname_entry *holder = holders_of_process(machine, gpu, process);
    uid_t uid;

    if (process->pid != 0)
        printf("{\"pid\": %" PRId32, process->pid);
    else
        fputs("{\"pid\": null", stdout);
    print_text_member("user", usage_owner(process, &uid) ? account_name(uid) : "");
    print_text_member("name", process->name);
    print_size_member("memory_used", process->used);
    print_text_member("role", holder != NULL ? "job" : role_of(machine, gpu, process));
    print_number_member("holder", holder != NULL ? holder->name : -1);
    putchar('}');
}

static void print_gpu_object(const struct gpu_holders *machine, const struct gpu *gpu)
{
    const struct gpu_process *process = NULL;
    const char *separator = "";

    printf("{\"index\": %s", gpu->index);
    print_text_member("uuid", gpu->uuid);
    print_text_member("model", gpu->model);
    print_size_member("memory_total", gpu->total);
    print_size_member("memory_used", gpu->used);
    print_size_member("memory_free", gpu->free);
    print_size_member("memory_reserved", reserved_on(machine, gpu));
    print_number_member("utilization", gpu->utilization);
    print_text_member("state", state_words[state_of(machine, gpu)].json);
    fputs(", \"holders\": [", stdout);
    for (uint32_t i = 0; i < machine->pool.holders; i++) {
        if (machine->gpus[i] == gpu) {
            fputs(separator, stdout);
            entries_print_object(machine->pool.list, i);
            separator = ", ";
        }
    }
    fputs("], \"processes\": [", stdout);
    for (separator = ""; (process = reading_next_process(machine->reading, gpu, process)) != NULL;
         separator = ", ") {
        fputs(separator, stdout);
        print_process_object(machine, gpu, process);
    }
    fputs("]}", stdout);
}

static void print_json(const struct gpu_holders *machine, const struct address *address)
{
    printf("{\"scope\": \"%s\", \"pool\": \"%s\", \"gpus\": [", address->scope.name, address->pool);
    for (uint32_t i = 0; i < machine->reading->gpu_count; i++) {
        fputs(i == 0 ? "\n  " : ",\n  ", stdout);
        print_gpu_object(machine, &machine->reading->gpus[i]);
    }
    fputs("], \"waiters\": ", stdout);
    entries_print_array(machine->pool.list, machine->pool.holders, machine->pool.waiters);
    puts("}");
}

int action_gpu_status(const struct options *options)
{
    struct gpu_reading reading = {0};

    gpu_read_for_view(&options->address, &reading);
    if (smi_read_processes(&reading, INT64_MAX) != SMI_OK)
        fail(EX_UNAVAILABLE, "%s", reading.failure);
    if (reading.process_count != 0)
        smi_read_types(&reading, INT64_MAX);

    /* After nvidia-smi, so that a job which starts meanwhile is not taken for an outsider. */
    struct gpu_holders machine = holders_read(options, &reading);
    int status = reading.lost[0] != '\0' ? EX_UNAVAILABLE : EX_OK;

    gpu_pool_warn_of_plain_holders(&options->address, machine.pool.list);
    alias_replace_in_list(machine.pool.list);
    if (options->output == OUTPUT_JSON)
        print_json(&machine, &options->address);
    else
        print_tables(&machine, table_choose_style(options->verbose));
    for (uint32_t i = 0; i < reading.gpu_count; i++) {
        const struct gpu *gpu = &reading.gpus[i];

        if (gpu->mode != GPU_WHOLE && state_of(&machine, gpu) == STATE_HELD)
            report("warning: GPU %s is held, but is %s", gpu->index, gpu_describe_mode(gpu->mode));
    }
    for (uint32_t i = 0; i < machine.pool.holders; i++) {
        const struct getname_entry *holder = machine.pool.entries[i];

        if (machine.gpus[i] == NULL && reading.lost[0] != '\0')
            report("warning: PID %" PRId32 " holds %s, which nvidia-smi does not show",
                   show_pid(holder), show_brief(getname_entry_value(holder)).text);
    }
    if (status != EX_OK)
        report("%s", reading.lost);
    holders_free(&machine);
    reading_free(&reading);
    return status;
}
