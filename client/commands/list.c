/* getname list */
#include <sysexits.h>

#include "commands/commands.h"
#include "options/hint.h"
#include "output/alias.h"
#include "output/entries.h"
#include "output/report.h"

static void print_object(const struct surveyed *pool)
{
    printf("{\"pool\": \"%s\", ", pool->address.pool);
    if (pool->error < 0) {
        printf("\"error\": \"%s\"}", getname_strerror(pool->error));
        return;
    }
    fputs("\"holders\": ", stdout);
    entries_print_array(&pool->list, 0, pool->list.holders);
    fputs(", \"waiters\": ", stdout);
    entries_print_array(&pool->list, pool->list.holders, pool->list.waiters);
    putchar('}');
}

static int list_all(const struct options *options)
{
    struct survey survey = survey_take(&options->address.scope, NULL);

    if (options->output == OUTPUT_JSON) {
        printf("{\"scope\": \"%s\", \"pools\": [", options->address.scope.name);
        for (const struct surveyed *pool = survey.pools; pool < survey.end; pool++) {
            fputs(pool == survey.pools ? "\n" : ",\n", stdout);
            print_object(pool);
        }
        puts("]}");
    } else {
        for (const struct surveyed *pool = survey.pools; pool < survey.end; pool++) {
            if (pool->error < 0)
                report_pool_error(&pool->address, pool->error);
        }
        entries_print_tables(&survey, WITH_POOL_COLUMN, table_choose_style(options->verbose));
        hint_at_busy_system_pools(&options->address.scope);
    }
    survey_free(&survey);
    return EX_OK;
}

static int list_one(const struct options *options)
{
    struct surveyed pool = {.address = options->address};
    int error = gn_snapshot_take_or_empty(&pool.list, &pool.address);

    if (error < 0)
        return report_pool_error(&pool.address, error);
    alias_replace_in_list(&pool.list);
    if (options->output == OUTPUT_JSON) {
        print_object(&pool);
        putchar('\n');
    } else {
        entries_print_tables(&(struct survey){&pool, &pool + 1}, WITHOUT_POOL_COLUMN,
                             table_choose_style(options->verbose));
        if (!options->gpu.given && !options->request.port && !hint_at_missing_pool(&pool.address) &&
            !options->pool_given && pool.list.holders + pool.list.waiters == 0) {
            hint_at_busy_pools(&pool.address);
            hint_at_busy_system_pools(&pool.address.scope);
        }
    }
    gn_snapshot_free(&pool.list);
    return EX_OK;
}

int action_list(const struct options *options)
{
    return options->all ? list_all(options) : list_one(options);
}
