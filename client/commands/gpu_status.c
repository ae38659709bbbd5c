/* getname --gpu status */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "commands/commands.h"
#include "gpu/gpu.h"
#include "gpu/pool.h"
#include "gpu/usage.h"
#include "output/alias.h"
#include "output/entries.h"
#include "output/report.h"
#include "output/show.h"

enum state { STATE_FREE, STATE_HELD, STATE_BUSY, STATE_MIG, STATE_FAULTY };

static const struct {
    const char *table;
    const char *json;
} state_words[] = {
    [STATE_FREE] = {"free", "free"},         [STATE_HELD] = {"held", "held"},
    [STATE_BUSY] = {"busy outside", "busy"}, [STATE_MIG] = {"MIG", "mig"},
    [STATE_FAULTY] = {"faulty", "faulty"},
};

struct machine {
    struct gpu_reading reading;
    struct getname_list pool;
    const struct gpu **held; /* the GPU of each of the pool's holders, or NULL */
};

/* Must come before the pool's UUIDs are replaced by indexes, which a plain "0" would resemble. */
static void match_holders(struct machine *machine)
{
    machine->held = must_have(calloc(machine->pool.holders + 1, sizeof(const struct gpu *)));
    for (uint32_t i = 0; i < machine->pool.holders; i++)
        machine->held[i] = smi_find_uuid(&machine->reading, machine->pool.entries[i].value);
}

static enum state state_of(const struct machine *machine, const struct gpu *gpu)
{
    for (uint32_t i = 0; i < machine->pool.holders; i++) {
        if (machine->held[i] == gpu)
            return STATE_HELD;
    }
    if (gpu->mode != GPU_WHOLE)
        return gpu->mode == GPU_MIG ? STATE_MIG : STATE_FAULTY;
    return usage_busy(&machine->reading, gpu) ? STATE_BUSY : STATE_FREE;
}

static void print_size_cell(FILE *out, int64_t mib)
{
    if (mib == GPU_UNREPORTED)
        fputc('?', out);
    else
        usage_print_size(out, mib);
}

/* Writes the same cells as entries_print_cells() does for a holder. */
static void print_outsider_cells(FILE *out, const struct gpu_process *process)
{
    uid_t uid;

    if (process->pid != 0)
        fprintf(out, "%" PRId32 "\t", process->pid);
    else
        fputs("?\t", out);
    show_text(out, usage_owner(process, &uid) ? show_user(uid) : "?", TEXT_TERMINAL);
    fputs("\t-\t", out);
    show_text(out, process->name[0] != '\0' ? process->name : "?", TEXT_TERMINAL);
}

static void print_row(FILE *out, const struct machine *machine, const struct gpu *gpu)
{
    /* A second holder or outsider goes on a line of its own, below the first. */
    static const char next_line[] = "\n\t\t\t\t";
    const struct gpu_process *process = NULL;
    enum state state = state_of(machine, gpu);
    const char *separator = "\t";

    fprintf(out, "%s\t", gpu->index);
    show_text(out, gpu->model[0] != '\0' ? gpu->model : "?", TEXT_TERMINAL);
    fputc('\t', out);
    print_size_cell(out, gpu->used);
    fputc('/', out);
    print_size_cell(out, gpu->total);
    fprintf(out, "\t%s", state_words[state].table);
    for (uint32_t i = 0; i < machine->pool.holders; i++) {
        if (machine->held[i] == gpu) {
            fputs(separator, out);
            entries_print_cells(out, &machine->pool.entries[i]);
            separator = next_line;
        }
    }
    while (state == STATE_BUSY &&
           (process = usage_next_process(&machine->reading, gpu, process)) != NULL) {
        fputs(separator, out);
        print_outsider_cells(out, process);
        separator = next_line;
    }
    fputc('\n', out);
}

static void print_tables(const struct machine *machine, enum view_style style)
{
    struct strbuf rows;

    fputs("GPU\tMODEL\tMEMORY\tSTATE\tPID\tUSER\tAGE\tLABEL\n", strbuf_begin(&rows));
    for (uint32_t i = 0; i < machine->reading.gpu_count; i++)
        print_row(rows.out, machine, &machine->reading.gpus[i]);
    table_print(&rows, style);
    entries_print_queue(&machine->pool, style);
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

static void print_size_member(const char *key, int64_t mib)
{
    if (mib == GPU_UNREPORTED)
        printf(", \"%s\": null", key);
    else
        printf(", \"%s\": %" PRId64, key, mib * 1024 * 1024);
}

static void print_process_object(const struct gpu_process *process)
{
    uid_t uid;

    if (process->pid != 0)
        printf("{\"pid\": %" PRId32, process->pid);
    else
        fputs("{\"pid\": null", stdout);
    print_text_member("user", usage_owner(process, &uid) ? show_user(uid) : "");
    print_text_member("name", process->name);
    putchar('}');
}

static void print_gpu_object(const struct machine *machine, const struct gpu *gpu)
{
    const struct gpu_process *process = NULL;
    const char *separator = "";

    printf("{\"index\": %s", gpu->index);
    print_text_member("uuid", gpu->uuid);
    print_text_member("model", gpu->model);
    print_size_member("memory_total", gpu->total);
    print_size_member("memory_used", gpu->used);
    print_size_member("memory_free", gpu->free);
    print_text_member("state", state_words[state_of(machine, gpu)].json);
    fputs(", \"holders\": [", stdout);
    for (uint32_t i = 0; i < machine->pool.holders; i++) {
        if (machine->held[i] == gpu) {
            fputs(separator, stdout);
            entries_print_object(&machine->pool, i);
            separator = ", ";
        }
    }
    fputs("], \"processes\": [", stdout);
    for (separator = ""; (process = usage_next_process(&machine->reading, gpu, process)) != NULL;
         separator = ", ") {
        fputs(separator, stdout);
        print_process_object(process);
    }
    fputs("]}", stdout);
}

static void print_json(const struct machine *machine, const struct address *address)
{
    printf("{\"scope\": \"%s\", \"pool\": \"%s\", \"gpus\": [", address->scope.name, address->pool);
    for (uint32_t i = 0; i < machine->reading.gpu_count; i++) {
        fputs(i == 0 ? "\n  " : ",\n  ", stdout);
        print_gpu_object(machine, &machine->reading.gpus[i]);
    }
    fputs("], \"waiters\": ", stdout);
    entries_print_array(&machine->pool, machine->pool.holders, machine->pool.waiters);
    puts("}");
}

int action_gpu_status(const struct options *options)
{
    struct machine machine = {0};

    gpu_read_with_aliases(&machine.reading, INT64_MAX);
    smi_read_processes(&machine.reading, INT64_MAX);

    /* After nvidia-smi, so that a job which starts meanwhile is not taken for an outsider. */
    int error = gn_snapshot_take_or_empty(&machine.pool, &options->address);

    gpu_pool_warn_of_plain_holders(&options->address, &machine.pool);
    match_holders(&machine);
    alias_replace_in_list(&machine.pool);
    if (error == 0 && options->output == OUTPUT_JSON)
        print_json(&machine, &options->address);
    else if (error == 0)
        print_tables(&machine, table_choose_style(options->verbose));
    free(machine.held);
    gn_snapshot_free(&machine.pool);
    smi_free(&machine.reading);
    return error < 0 ? report_pool_error(&options->address, error) : EX_OK;
}
