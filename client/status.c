/* getname status */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "actions.h"
#include "listing.h"
#include "os/file.h"
#include "pool/guard.h"
#include "report.h"
#include "table.h"

enum figure { HELD, WAITING, HIGHEST, MAX, CAPACITY, LINKS, SPLITTERS, MEMORY, DAEMON, FIGURES };

enum { NONE = -1 };

static const struct {
    const char *key;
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
    [DAEMON] = {"daemon", "served", "Whether a daemon serves the pool."},
};

struct row {
    const char *pool;
    int error;
    const char *wiring;
    int64_t value[FIGURES];
};

struct status {
    const char *scope;
    bool daemon;
    struct row *rows;
    int count;
};

static struct row read_row(const struct address *address)
{
    struct getname_list list;
    int error = gn_listing_take(&list, address);
    struct row row = {
        .pool = address->pool,
        .error = error,
        .wiring = gn_wiring_name(list.wiring),
        .value = {[HELD] = list.holders,
                  [WAITING] = list.waiters,
                  [HIGHEST] = list.holders != 0 ? list.entries[list.holders - 1].name : NONE,
                  [MAX] = list.ceiling != 0 ? (int64_t)list.ceiling : NONE,
                  [CAPACITY] = list.capacity,
                  [LINKS] = list.links,
                  [SPLITTERS] = list.splitters,
                  [MEMORY] = (int64_t)list.bytes,
                  [DAEMON] = list.served},
    };

    gn_listing_free(&list);
    return row;
}

static void print_table(const struct status *status)
{
    struct table table;

    table_begin(&table,
                "POOL\tHELD\tWAITING\tHIGHEST\tMAX\tCAPACITY\tLINKS\tMEMORY\tWIRING\tDAEMON");
    for (const struct row *row = status->rows; row < status->rows + status->count; row++) {
        fprintf(table.rows, "%s\t", row->pool);
        if (row->error < 0) {
            fprintf(table.rows, "(%s)\n", getname_strerror(row->error));
            continue;
        }
        for (int figure = HELD; figure <= LINKS; figure++) {
            if (row->value[figure] == NONE)
                fputs("-\t", table.rows);
            else
                fprintf(table.rows, "%" PRId64 "\t", row->value[figure]);
        }
        fprintf(table.rows, "%" PRId64 " KiB\t%s\t%s\n", row->value[MEMORY] / 1024, row->wiring,
                row->value[DAEMON] != 0 ? "yes" : "no");
    }
    table_end(&table);
}

/* Names of pools and scopes, and the library's messages, need no escaping in any format. */
static void print_json(const struct status *status)
{
    printf("{\"scope\": \"%s\", \"daemon\": %s, \"pools\": [", status->scope,
           status->daemon ? "true" : "false");
    for (const struct row *row = status->rows; row < status->rows + status->count; row++) {
        printf("%s\n  {\"pool\": \"%s\"", row == status->rows ? "" : ",", row->pool);
        if (row->error < 0) {
            printf(", \"error\": \"%s\"}", getname_strerror(row->error));
            continue;
        }
        for (int figure = HELD; figure < DAEMON; figure++) {
            if (row->value[figure] == NONE)
                printf(", \"%s\": null", figures[figure].key);
            else
                printf(", \"%s\": %" PRId64, figures[figure].key, row->value[figure]);
        }
        printf(", \"wiring\": \"%s\", \"%s\": %s}", row->wiring, figures[DAEMON].key,
               row->value[DAEMON] != 0 ? "true" : "false");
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

static void print_prometheus(const struct status *status)
{
    const struct row *end = status->rows + status->count;

    begin_gauge("daemon_up", "Whether a daemon runs in the scope.");
    printf("getname_daemon_up{scope=\"%s\"} %d\n", status->scope, status->daemon);
    begin_gauge("pool_up", "Whether the pool could be read.");
    for (const struct row *row = status->rows; row < end; row++)
        print_sample(status, row, "pool_up", row->error == 0);
    for (int figure = 0; figure < FIGURES; figure++) {
        begin_gauge(figures[figure].metric, figures[figure].help);
        for (const struct row *row = status->rows; row < end; row++) {
            if (row->error == 0 && row->value[figure] != NONE)
                print_sample(status, row, figures[figure].metric, row->value[figure]);
        }
    }
}

static bool daemon_runs(const struct scope *scope)
{
    int dir_fd = gn_file_open(AT_FDCWD, SHM_DIRECTORY, O_RDONLY | O_DIRECTORY);
    bool runs = gn_guard_scope_taken(dir_fd, scope);

    gn_file_close(&dir_fd);
    return runs;
}

int action_status(const struct options *options)
{
    static void (*const printers[])(const struct status *) = {
        [OUTPUT_TEXT] = print_table,
        [OUTPUT_JSON] = print_json,
        [OUTPUT_PROMETHEUS] = print_prometheus,
    };
    const struct scope *scope = &options->address.scope;
    struct address *addresses;
    int pools = gn_address_list(scope, &addresses);

    if (pools < 0)
        fail(EX_OSERR, "cannot read " SHM_DIRECTORY ": %s", strerror(-pools));

    struct status status = {
        .scope = scope->name,
        .daemon = daemon_runs(scope),
        .rows = must_have(calloc((size_t)pools + 1, sizeof(struct row))),
    };

    for (int i = 0; i < pools; i++) {
        if (options->pool_given && strcmp(addresses[i].pool, options->address.pool) != 0)
            continue;
        status.rows[status.count] = read_row(&addresses[i]);
        /* One that has gone since we read the directory is no failure. */
        status.count += status.rows[status.count].error != -ENOENT;
    }
    printers[options->output](&status);
    free(status.rows);
    free(addresses);
    return EX_OK;
}
