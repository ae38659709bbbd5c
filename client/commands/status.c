/* getname status. The short table for a terminal is in output/overview.c. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "commands/commands.h"
#include "options/hint.h"
#include "output/overview.h"
#include "output/report.h"
#include "output/show.h"
#include "output/survey.h"
#include "output/table.h"
#include "pool/guard.h"
#include "util/items.h"

enum figure {
    HELD,
    WAITING,
    HIGHEST,
    MAX,
    CAPACITY,
    LINKS,
    SPLITTERS,
    MEMORY,
    DAEMON,
    BLOCK_FIRST,
    BLOCK_SIZE,
    SHUT,
    FIGURES,
};

enum { NONE = -1 };

static const struct {
    const char *key; /* of a number in JSON */
    const char *metric;
    const char *help;
} figures[FIGURES] = {
    [HELD] = {"held", "names_held", "Names that have a live holder."},
    [WAITING] = {"waiting", "waiters", "Processes in the queue."},
    [HIGHEST] = {"highest", "highest_name", "The highest name held, if any is."},
    [MAX] = {"max", "max_names", "The ceiling for every client, if there is one."},
    [CAPACITY] = {"capacity", "capacity", "How many holders and waiters the pool admits."},
    [LINKS] = {"links", "links", "Links of the chain that are committed."},
    [SPLITTERS] = {"splitters", "splitters", "Splitters in those links."},
    [MEMORY] = {"memory", "memory_bytes", "Shared memory that the pool takes up."},
    [DAEMON] = {NULL, "served", "Whether a daemon serves the pool."},
    [BLOCK_FIRST] = {NULL, "block_first_name", "The first name of a cluster pool on this host."},
    [BLOCK_SIZE] = {NULL, "block_names", "How many names of a cluster pool this host has."},
    [SHUT] = {NULL, "pool_shut", "Whether a cluster pool gives no more names on this host."},
};

struct row {
    const char *pool;
    int error;
    const struct getname_list *list;
    int64_t figure[FIGURES];
    struct items configured;
    struct items held;
    bool has_values; /* other than its bare names */
};

struct status {
    const char *scope;
    bool daemon;
    struct row *rows;
    struct row *end;
};

static struct row make_row(const struct surveyed *pool)
{
    const struct getname_list *list = &pool->list;
    bool cluster = list->block.size != 0;
    struct row row = {
        .pool = pool->address.pool,
        .error = pool->error,
        .list = list,
        .figure = {[HELD] = list->holders,
                   [WAITING] = list->waiters,
                   [HIGHEST] = list->holders != 0 ? list->entries[list->holders - 1].name : NONE,
                   [MAX] = list->ceiling != 0 ? (int64_t)list->ceiling : NONE,
                   [CAPACITY] = list->capacity,
                   [LINKS] = list->links,
                   [SPLITTERS] = list->splitters,
                   [MEMORY] = (int64_t)list->bytes,
                   [DAEMON] = list->served,
                   [BLOCK_FIRST] = cluster ? (int64_t)list->block.first : NONE,
                   [BLOCK_SIZE] = cluster ? (int64_t)list->block.size : NONE,
                   [SHUT] = list->shut},
        .has_values = list->values != NULL || show_has_values(list),
    };

    if (list->values != NULL && gn_items_parse(&row.configured, list->values) == -ENOMEM)
        must_have(NULL);
    for (uint32_t i = 0; i < list->holders; i++) {
        if (gn_items_add(&row.held, list->entries[i].value, strlen(list->entries[i].value)) < 0)
            must_have(NULL);
    }
    return row;
}

static void print_items_cell(FILE *out, const struct items *items)
{
    struct strbuf list;

    fputs(items->count == 0 ? "-" : "", strbuf_begin(&list));
    for (uint32_t i = 0; i < items->count; i++)
        fprintf(list.out, "%s%s", i == 0 ? "" : ",", items->text[i]);
    fputc('\t', out);
    show_text(out, show_brief(strbuf_end(&list)).text, TEXT_TERMINAL);
    free(list.text);
}

static void print_cells(FILE *out, const struct row *row, bool with_block, bool with_values)
{
    const struct getname_list *list = row->list;

    for (int figure = HELD; figure <= LINKS; figure++) {
        if (row->figure[figure] == NONE)
            fputs("-\t", out);
        else
            fprintf(out, "%" PRId64 "\t", row->figure[figure]);
    }
    fprintf(out, "%" PRIu64 " KiB\t%s\t%s", list->bytes / 1024, gn_wiring_name(list->wiring),
            list->served ? "yes" : "no");
    if (list->block.size != 0) {
        fprintf(out, "\t%" PRIu32 "..%" PRIu32 "%s", list->block.first,
                list->block.first + list->block.size - 1, list->shut ? ",shut" : "");
    } else if (with_block) {
        fputs(list->shut ? "\tshut" : "\t-", out);
    }
    if (with_values) {
        print_items_cell(out, &row->configured);
        print_items_cell(out, &row->held);
    }
}

/* Scripts cut the table by position, so columns that only some scopes need come last. */
static void print_table(const struct status *status)
{
    bool with_block = false;
    bool with_values = false;
    struct strbuf rows;

    for (const struct row *row = status->rows; row < status->end; row++) {
        with_block |= row->list->block.size != 0 || row->list->shut;
        with_values |= row->has_values;
    }
    fprintf(strbuf_begin(&rows),
            "POOL\tHELD\tWAITING\tHIGHEST\tMAX\tCAPACITY\tLINKS\tMEMORY\tWIRING\tDAEMON%s%s\n",
            with_block ? "\tBLOCK" : "", with_values ? "\tVALUES\tTAKEN" : "");
    for (const struct row *row = status->rows; row < status->end; row++) {
        fprintf(rows.out, "%s\t", row->pool);
        if (row->error < 0)
            fprintf(rows.out, "(%s)", getname_strerror(row->error));
        else
            print_cells(rows.out, row, with_block, with_values);
        fputc('\n', rows.out);
    }
    table_print(&rows, VIEW_SCRIPT);
}

static void print_array(const struct items *items)
{
    putchar('[');
    for (uint32_t i = 0; i < items->count; i++) {
        fputs(i == 0 ? "\"" : ", \"", stdout);
        show_text(stdout, items->text[i], TEXT_JSON);
        putchar('"');
    }
    putchar(']');
}

static void print_fields(const struct row *row)
{
    const struct getname_list *list = row->list;

    for (int figure = HELD; figures[figure].key != NULL; figure++) {
        if (row->figure[figure] == NONE)
            printf(", \"%s\": null", figures[figure].key);
        else
            printf(", \"%s\": %" PRId64, figures[figure].key, row->figure[figure]);
    }
    printf(", \"wiring\": \"%s\", \"daemon\": %s, \"values\": ", gn_wiring_name(list->wiring),
           show_boolean(list->served));
    if (list->values != NULL)
        print_array(&row->configured);
    else
        fputs("null", stdout);
    fputs(", \"taken\": ", stdout);
    print_array(&row->held);
    printf(", \"order\": \"%s\"", list->by_user ? "users" : "arrival");
    printf(", \"shut\": %s", show_boolean(list->shut));
    if (list->block.size != 0) {
        printf(", \"block\": {\"first\": %" PRIu32 ", \"size\": %" PRIu32 ", \"names\": %" PRIu32
               "}",
               list->block.first, list->block.size, list->block.names);
    } else {
        fputs(", \"block\": null", stdout);
    }
}

/* Names of pools and scopes, and the library's messages, need no escaping in any format. */
static void print_json(const struct status *status)
{
    printf("{\"scope\": \"%s\", \"daemon\": %s, \"pools\": [", status->scope,
           show_boolean(status->daemon));
    for (const struct row *row = status->rows; row < status->end; row++) {
        printf("%s\n  {\"pool\": \"%s\"", row == status->rows ? "" : ",", row->pool);
        if (row->error < 0)
            printf(", \"error\": \"%s\"", getname_strerror(row->error));
        else
            print_fields(row);
        putchar('}');
    }
    puts("]}");
}

static void begin_gauge(const char *metric, const char *help)
{
    printf("# HELP getname_%s %s\n# TYPE getname_%s gauge\n", metric, help, metric);
}

static void print_sample(const struct status *status, const struct row *row, const char *metric,
                         int64_t value)
{
    printf("getname_%s{scope=\"%s\",pool=\"%s\"} %" PRId64 "\n", metric, status->scope, row->pool,
           value);
}

static int by_text(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

/* No two samples may have the same labels, so values are counted once they are escaped. */
static void print_tally(const struct status *status, const struct row *row, const char *metric,
                        const struct items *items)
{
    char **labels = must_have(calloc(items->count + 1, sizeof(*labels)));

    for (uint32_t i = 0; i < items->count; i++)
        labels[i] = show_escaped(items->text[i], TEXT_PROMETHEUS);
    qsort(labels, items->count, sizeof(*labels), by_text);
    for (uint32_t i = 0, times = 1; i < items->count; i++, times++) {
        if (i + 1 == items->count || strcmp(labels[i], labels[i + 1]) != 0) {
            printf("getname_%s{scope=\"%s\",pool=\"%s\",value=\"%s\"} %" PRIu32 "\n", metric,
                   status->scope, row->pool, labels[i], times);
            times = 0;
        }
        free(labels[i]);
    }
    free(labels);
}

static void print_prometheus(const struct status *status)
{
    begin_gauge("daemon_up", "Whether a daemon runs in the scope.");
    printf("getname_daemon_up{scope=\"%s\"} %d\n", status->scope, status->daemon);
    begin_gauge("pool_up", "Whether the pool could be read.");
    for (const struct row *row = status->rows; row < status->end; row++)
        print_sample(status, row, "pool_up", row->error == 0);
    for (int figure = 0; figure < FIGURES; figure++) {
        begin_gauge(figures[figure].metric, figures[figure].help);
        for (const struct row *row = status->rows; row < status->end; row++) {
            if (row->error == 0 && row->figure[figure] != NONE)
                print_sample(status, row, figures[figure].metric, row->figure[figure]);
        }
    }
    begin_gauge("value_configured", "How many times the configuration lists a value.");
    for (const struct row *row = status->rows; row < status->end; row++)
        print_tally(status, row, "value_configured", &row->configured);
    begin_gauge("value_held", "How many times a value is held, in a pool that has values.");
    for (const struct row *row = status->rows; row < status->end; row++) {
        if (row->has_values)
            print_tally(status, row, "value_held", &row->held);
    }
}

int action_status(const struct options *options)
{
    if (options->gpu.given)
        return action_gpu_status(options);

    static void (*const printers[])(const struct status *) = {
        [OUTPUT_TEXT] = print_table,
        [OUTPUT_JSON] = print_json,
        [OUTPUT_PROMETHEUS] = print_prometheus,
    };
    const struct scope *scope = &options->address.scope;
    struct survey survey = survey_take(scope, options->pool_given ? options->address.pool : NULL);
    struct row *rows = must_have(calloc((size_t)(survey.end - survey.pools) + 1, sizeof(*rows)));
    struct status status = {scope->name, gn_guard_daemon_runs(scope), rows, rows};
    enum view_style style =
        options->output == OUTPUT_TEXT ? table_choose_style(options->verbose) : VIEW_SCRIPT;

    for (const struct surveyed *pool = survey.pools; pool < survey.end; pool++)
        *status.end++ = make_row(pool);
    if (style != VIEW_SCRIPT)
        overview_print(&survey, style);
    if (style == VIEW_VERBOSE)
        putchar('\n');
    if (style != VIEW_BRIEF)
        printers[options->output](&status);
    if (options->output == OUTPUT_TEXT && options->pool_given)
        hint_at_missing_pool(&options->address);
    else if (options->output == OUTPUT_TEXT)
        hint_at_busy_system_pools(scope);
    for (struct row *row = rows; row < status.end; row++) {
        gn_items_free(&row->configured);
        gn_items_free(&row->held);
    }
    free(rows);
    survey_free(&survey);
    return EX_OK;
}
