#include "keep/plan.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "output/items.h"
#include "output/report.h"
#include "output/show.h"

/* A caller that is testing a port holds it for a moment, and is not yet listed as its holder. */
enum { RESTORE_PATIENCE_MS = 1000 };
enum { FIRST_USER_PORT = 1024 };

/* The position of the one value that a variable gets, or ALL_VALUES. */
static int position_of(const struct plan *plan, const struct variable *variable)
{
    if (variable->text != NULL)
        return ALL_VALUES;
    return plan->wanted == 1 ? 0 : variable->position;
}

static void refuse_moved_variables(const struct plan *plan)
{
    const struct variables *variables = &plan->options->variables;

    for (uint32_t i = 0; i < variables->count; i++) {
        const struct numbered *recorded =
            numbered_find(&plan->own->variables, variables->list[i].name);
        int position = position_of(plan, &variables->list[i]);

        if (recorded != NULL && position != ALL_VALUES && position != recorded->number) {
            fail(EX_USAGE,
                 "%s has been given value number %d of %s, and would now get number %d; list the "
                 "variables in the same order as before, or release the path's values",
                 recorded->text, recorded->number + 1, plan->own->path, position + 1);
        }
    }
}

/*
 * Returns a variable that an earlier call gave the value at this position. Returns NULL if there is
 * none, or if this call sets such a variable too, and so means both to have the same value.
 */
static const char *other_variable_at(const struct plan *plan, int position)
{
    const struct variables *variables = &plan->options->variables;
    const struct numbered_list *recorded = &plan->own->variables;
    const char *other = NULL;

    for (uint32_t i = 0; i < recorded->count; i++) {
        if (recorded->list[i].number != position)
            continue;
        other = recorded->list[i].text;
        for (uint32_t j = 0; j < variables->count; j++) {
            if (strcmp(variables->list[j].name, other) == 0)
                return NULL;
        }
    }
    return other;
}

bool plan_record_variables(const struct plan *plan)
{
    const struct variables *variables = &plan->options->variables;
    struct numbered_list *recorded = &plan->own->variables;
    uint32_t before = recorded->count;

    for (uint32_t i = 0; i < variables->count; i++) {
        const char *name = variables->list[i].name;
        int position = position_of(plan, &variables->list[i]);

        if (position == ALL_VALUES || numbered_find(recorded, name) != NULL)
            continue;

        const char *other = other_variable_at(plan, position);

        if (other == NULL) {
            numbered_set(recorded, recorded->count, position, name);
            continue;
        }
        report("warning: %s gets the value that %s has had; for a value of its own, put it at the "
               "end of the list that %s has used",
               name, other, plan->own->path);
    }
    return recorded->count != before;
}

static bool is_user_port(const char *value)
{
    int64_t number;

    return request_parse_number(value, &number) && number >= FIRST_USER_PORT &&
           number <= UINT16_MAX;
}

/* As with --inherit, a call with no list or scale of its own takes a value as it is. */
static bool fits(const struct request *request, const struct items *pool_values,
                 const struct numbered *value)
{
    bool own_values = request_has_values(request);
    int position = own_values ? request_name_of(request, value->text, 0) : value->number;

    if (position < 0 || (request->max != 0 && position >= (int)request->max))
        return false;
    if (pool_values->count != 0)
        return items_contain(pool_values, value->text);
    /* --stride needs --base here. The request for a new value will be refused, with the reason. */
    if (request->port && request->base == 0 && request->stride != 1)
        return false;
    return own_values || !request->port || is_user_port(value->text);
}

/* How many different items a list has. It stops counting at `enough`. */
static uint32_t count_different(const struct items *items, uint32_t enough)
{
    struct items different = {0};

    for (uint32_t i = 0; i < items->count && different.count < enough; i++)
        items_add_once(&different, items->text[i]);

    uint32_t count = different.count;

    gn_items_free(&different);
    return count;
}

static void count_wanted(struct plan *plan)
{
    struct request request = plan->options->request;
    const char *pool = plan->options->address.pool;
    uint32_t ceiling = (uint32_t)getname_list_ceiling(plan->pool->listing.list);

    /* A path has an item only once, so the repeats in a list do not count. */
    request.items.count = count_different(&request.items, request_number_wanted(&request, ceiling));

    uint32_t size = request_size(&request, ceiling);

    plan->wanted = request_number_wanted(&request, ceiling);
    plan->bounded = size != 0 || (request.port && request.base == 0);
    if (plan->wanted == 0)
        fail(EX_USAGE, "pool '%s': a count of all needs a cap or a list of values; give a max",
             pool);
    if (plan->wanted > (size != 0 ? size : ITEMS_MAX)) {
        fail(EX_USAGE, "pool '%s': %u are asked for, and there can never be more than %u", pool,
             plan->wanted, size != 0 ? size : ITEMS_MAX);
    }
}

struct plan plan_make(const struct options *options, const struct keep_pool *pool,
                      struct kept_path *own)
{
    const char *configured = getname_list_values(pool->listing.list);
    struct plan plan = {.options = options,
                        .pool = pool,
                        .own = own,
                        .listed = configured != NULL || options->request.items.count != 0};
    struct items pool_values = {0};

    count_wanted(&plan);
    refuse_moved_variables(&plan);
    if (configured != NULL && gn_items_parse(&pool_values, configured) < 0)
        must_have(NULL);
    plan.verdicts = must_have(calloc(plan.wanted, sizeof(*plan.verdicts)));
    for (uint32_t i = 0; i < own->values.count || i < plan.wanted; i++) {
        enum kept_verdict verdict = KEPT_ABSENT;

        if (i < own->values.count) {
            struct numbered *value = &own->values.list[i];
            int error = keep_pool_restore(pool, own->path, value,
                                          i < plan.wanted ? RESTORE_PATIENCE_MS : 0);

            verdict = error == 0 && fits(&options->request, &pool_values, value) ? KEPT_SERVES
                                                                                 : KEPT_UNFIT;
            verdict = error == -EBUSY ? KEPT_TAKEN : verdict;
        }
        if (i < plan.wanted) {
            plan.verdicts[i] = verdict;
            plan.missing += verdict != KEPT_SERVES;
        }
    }
    gn_items_free(&pool_values);
    return plan;
}

void plan_free(struct plan *plan)
{
    free(plan->verdicts);
}

void plan_make_room(const struct plan *plan)
{
    const struct getname_list *list = plan->pool->listing.list;
    bool names_limited = plan->options->request.max != 0 ||
                         (getname_list_ceiling(list) != 0 && getname_list_values(list) == NULL);

    for (uint32_t i = 0; names_limited && i < plan->wanted; i++) {
        if (plan->verdicts[i] == KEPT_UNFIT)
            keep_pool_free(plan->pool, plan->own->path, plan->own->values.list[i].text);
    }
}

void plan_fill(const struct plan *plan, const struct getname *handle)
{
    struct kept_path *own = plan->own;
    int next = 0;

    for (uint32_t i = 0; i < plan->wanted; i++) {
        const char *value = getname_value(handle, next);

        if (plan->verdicts[i] == KEPT_SERVES)
            continue;
        if (plan->verdicts[i] != KEPT_ABSENT && strcmp(value, own->values.list[i].text) != 0) {
            keep_pool_free(plan->pool, own->path, own->values.list[i].text);
            report("warning: %s gets %s in place of %s, which %s", own->path,
                   show_brief(value).text, show_brief(own->values.list[i].text).text,
                   plan->verdicts[i] == KEPT_TAKEN ? "somebody else has taken"
                                                   : "no longer fits the request or the pool");
        }
        numbered_set(&own->values, i, getname_name(handle, next++), value);
    }
}
