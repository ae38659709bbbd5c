#include "options/hint.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "output/items.h"
#include "output/nearest.h"
#include "output/report.h"
#include "output/survey.h"

enum { POOLS_NAMED = 5 };

bool hint_resembles(const char *typed, const char *word)
{
    return nearest_distance(typed, word) <= 1 ||
           (strlen(typed) >= 3 && strncasecmp(typed, word, strlen(typed)) == 0);
}

/* Nobody has typed the default pool's name, so that name cannot be a mistake. */
static bool may_be_mistyped(const struct address *address)
{
    return strcmp(address->pool, DEFAULT_POOL) != 0 && gn_address_inode(address) == 0;
}

void hint_at_similar_pool(const struct address *address)
{
    struct address nearest;

    /* The directory is read only by the call that creates the pool. */
    if (may_be_mistyped(address) && nearest_pool(address, &nearest) == 0) {
        report("warning: pool '%s' is not the existing pool '%s', and shares nothing with it; "
               "did you mean --pool %s?",
               address->pool, nearest.pool, nearest.pool);
    }
}

bool hint_at_missing_pool(const struct address *address)
{
    struct address shared;

    if (!may_be_mistyped(address))
        return false;
    if (address->scope.personal && gn_address_in_system(address, &shared))
        report("you have no pool '%s', but the system has; add --system", address->pool);
    else
        report_pool_error(address, -ENOENT);
    return true;
}

static bool is_configured(const struct address *address, const char *item)
{
    struct getname_list list;
    struct items configured = {0};

    if (gn_snapshot_take(&list, address) == 0 && list.values != NULL)
        gn_items_parse(&configured, list.values);

    bool found = items_contain(&configured, item);

    gn_items_free(&configured);
    gn_snapshot_free(&list);
    return found;
}

void hint_at_doubtful_list(const struct address *address, const struct items *items,
                           const char *doubt)
{
    /* A pool with configured values refuses any other item, so it is enough to test the first. */
    if (!is_configured(address, items->text[0]))
        report("warning: --values %s", doubt);
}

void hint_at_system_pool(const struct address *address)
{
    struct address system;

    if (address->scope.personal && gn_address_in_system(address, &system)) {
        report("warning: pool '%s' is your own, and users of the system pool '%s' may be given the "
               "same items; add --system to take turns with them, or choose another --pool",
               address->pool, address->pool);
    }
}

/* Writes the names of the pools that have holders or waiters, and returns how many there are. */
static int name_busy_pools(struct strbuf *names, const struct scope *scope)
{
    struct survey survey = survey_take(scope, NULL);
    int busy = 0;

    strbuf_begin(names);
    for (const struct surveyed *pool = survey.pools; pool < survey.end; pool++) {
        if (pool->list.holders + pool->list.waiters != 0 && ++busy <= POOLS_NAMED)
            fprintf(names->out, "%s'%s'", busy == 1 ? "" : ", ", pool->address.pool);
    }
    if (busy > POOLS_NAMED)
        fprintf(names->out, " and %d more", busy - POOLS_NAMED);
    strbuf_end(names);
    survey_free(&survey);
    return busy;
}

void hint_at_busy_pools(const struct address *empty)
{
    struct strbuf names;
    int busy = name_busy_pools(&names, &empty->scope);

    if (busy != 0) {
        report("pool '%s' is empty, but %s %s in use; give --pool, or --all", empty->pool,
               names.text, busy == 1 ? "is" : "are");
    }
    free(names.text);
}

void hint_at_busy_system_pools(const struct scope *shown)
{
    struct scope system;
    struct strbuf names;

    if (!shown->personal || !isatty(STDOUT_FILENO) || gn_scope_choose(&system, true) < 0)
        return;
    if (name_busy_pools(&names, &system) != 0)
        report("only your own pools are shown; add --system to see %s in use", names.text);
    free(names.text);
}
