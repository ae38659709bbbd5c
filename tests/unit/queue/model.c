#include "model.h"

#include <string.h>

enum { NO_NAME = -1 };

/* One thing that a request could be given: a number, or one entry of a list. */
struct option {
    int value;
    int slot;
    int accepts;
    int name; /* the name that it prefers, or NO_NAME */
    bool given;
    int size;
};

/* A request, as it reads in the present pool. */
struct menu {
    struct option option[MODEL_CAPACITY];
    int options;
    int count;
    int limit;
    bool items;       /* the options are items, and not numbers */
    bool spare_names; /* an option may go with a name other than the one it prefers */
    int first_spare;  /* where the search for a spare name starts */
};

/* What a caller must leave alone: what is held, and what earlier waiters have reserved. */
struct taken {
    struct model_grant grant[MODEL_CALLERS * MODEL_LIST];
    int count;
    bool closed[MODEL_VALUES]; /* values that may get no new holder */
};

/* The lower of two bounds, where 0 is no bound. */
static int lower(int a, int b)
{
    return a != 0 && (b == 0 || a < b) ? a : b;
}

int model_ceiling(const struct model *model)
{
    return lower(model->max, model->values.length);
}

/* How often a value occurs among the first `length` items of a list. */
static int repeats(const struct model_list *list, int length, int value)
{
    int found = 0;

    for (int i = 0; i < length; i++)
        found += list->item[i] == value;
    return found;
}

/* Where a value occurs in a list after `skip` earlier occurrences, or NO_NAME. */
static int position(const struct model_list *list, int value, int skip)
{
    for (int i = 0; i < list->length; i++) {
        if (list->item[i] == value && skip-- == 0)
            return i;
    }
    return NO_NAME;
}

static void list_numbers(const struct model *model, const struct model_request *request,
                         struct menu *menu)
{
    menu->limit = lower(lower(request->max, model_ceiling(model)), MODEL_CAPACITY);
    for (int name = 0; name < menu->limit; name++) {
        int value = request->bare ? NO_VALUE : request->base + request->stride * name;

        menu->option[menu->options++] = (struct option){value, 0, 1, name, false, MODEL_WHOLE};
    }
}

static bool pool_has_all(const struct model *model, const struct model_list *list)
{
    for (int i = 0; model->values.length != 0 && i < list->length; i++) {
        if (position(&model->values, list->item[i], 0) == NO_NAME)
            return false;
    }
    return true;
}

static void list_items(const struct model *model, const struct model_request *request,
                       struct menu *menu)
{
    const struct model_list *pool = &model->values;
    const struct model_list *list = request->list.length != 0 ? &request->list : pool;
    int length = lower(request->max, list->length);

    menu->limit = lower(model->max, MODEL_CAPACITY);
    if (pool->length == 0)
        menu->limit = lower(request->max, menu->limit);
    /* A list ends at the limit, unless it is the caller's choice among the pool values. */
    if (pool->length == 0 || list == pool)
        length = lower(length, menu->limit);
    menu->items = true;
    menu->spare_names = !request->bare;
    menu->first_spare = pool->length != 0 ? pool->length : length;
    for (int i = 0; i < length; i++) {
        int value = list->item[i];
        int slot = repeats(list, i, value);
        int accepts = request->share != 0 ? request->share : repeats(list, length, value);
        int name = pool->length != 0 ? position(pool, value, slot) : i;

        /* The pool gives only those of its values that are within its limit. */
        if (pool->length != 0 && repeats(pool, lower(menu->limit, pool->length), value) == 0)
            continue;
        if (request->percent != 0 && slot == 0)
            menu->option[menu->options++] = (struct option){
                value, -1, MODEL_CAPACITY, name, false, request->percent * MODEL_WHOLE / 100};
        else if (request->percent == 0 && (request->share == 0 || slot == 0))
            menu->option[menu->options++] =
                (struct option){value, slot, accepts, name, false, MODEL_WHOLE / accepts};
    }
}

/* Returns false if the pool cannot serve such a request. */
static bool make_menu(const struct model *model, const struct model_caller *caller,
                      struct menu *menu)
{
    const struct model_request *request = &caller->request;
    bool has_list = request->list.length != 0 || model->values.length != 0;
    bool bounded = has_list || request->max != 0 || model_ceiling(model) != 0;

    *menu = (struct menu){0};
    if (has_list ? request->base != 0 || request->stride != 1
                 : request->share + request->percent != 0)
        return false;
    if (!bounded && (request->keyed || request->count == MODEL_ALL))
        return false;
    /* An item that the pool lacks fails a new request. A waiter only loses that item. */
    if (!caller->queued && !pool_has_all(model, &request->list))
        return false;
    if (caller->waits_for_pool_value && model->values.length == 0)
        return false;
    if (has_list)
        list_items(model, request, menu);
    else
        list_numbers(model, request, menu);
    if (menu->options == 0)
        return false;
    menu->count = request->count != MODEL_ALL ? request->count : lower(menu->options, menu->limit);
    return menu->count <= menu->options && menu->count <= menu->limit;
}

static const struct model_grant *on_name(const struct taken *taken, int name)
{
    for (int i = 0; i < taken->count; i++) {
        if (taken->grant[i].name == name)
            return &taken->grant[i];
    }
    return NULL;
}

static bool slot_taken(const struct taken *taken, int value, int slot)
{
    for (int i = 0; slot >= 0 && i < taken->count; i++) {
        if (taken->grant[i].value == value && taken->grant[i].slot == slot)
            return true;
    }
    return false;
}

static int load(const struct taken *taken, int value)
{
    int holders = 0;

    for (int i = 0; i < taken->count; i++)
        holders += taken->grant[i].value == value;
    return holders;
}

static int size_left(const struct taken *taken, int value)
{
    int left = MODEL_WHOLE;

    for (int i = 0; i < taken->count; i++)
        left -= taken->grant[i].value == value ? taken->grant[i].size : 0;
    return left;
}

/* Whether one more holder is acceptable, to the newcomer and to every holder of the value. */
static bool has_room(const struct taken *taken, const struct option *option)
{
    int strictest = option->accepts;

    for (int i = 0; i < taken->count; i++) {
        if (taken->grant[i].value == option->value)
            strictest = lower(strictest, taken->grant[i].accepts);
    }
    return load(taken, option->value) < strictest &&
           option->size <= size_left(taken, option->value);
}

/* Whether the option's value can be had, leaving aside which name would go with it. */
static bool usable(const struct taken *taken, const struct model_caller *caller,
                   const struct option *option)
{
    const struct model_grant *there = on_name(taken, option->name);

    if (option->value == NO_VALUE)
        return true;
    if (caller->refused[option->value] || taken->closed[option->value] ||
        (there != NULL && there->is_index))
        return false;
    return has_room(taken, option) && !slot_taken(taken, option->value, option->slot);
}

/* With `share`, an item is given in its lowest free slot, and only slot 0 prefers a name. */
static void choose_slots(const struct taken *taken, struct menu *menu)
{
    for (struct option *option = menu->option; option < menu->option + menu->options; option++) {
        const struct model_grant *there = on_name(taken, option->name);

        if (there != NULL && there->is_index)
            continue;
        while (slot_taken(taken, option->value, option->slot)) {
            option->slot++;
            option->name = NO_NAME;
        }
    }
}

/* Puts the options in order of preference: from the key's, but sharers go by the load. */
static void sort_options(const struct taken *taken, const struct model_request *request,
                         struct menu *menu)
{
    struct option sorted[MODEL_CAPACITY];
    int start = request->keyed ? (int)(request->key_hash % (uint64_t)menu->options) : 0;
    int done = 0;

    for (int level = 0; done < menu->options; level++) {
        for (int i = 0; i < menu->options; i++) {
            const struct option *option = &menu->option[(start + i) % menu->options];
            int rank = request->share != 0 ? load(taken, option->value) : 0;

            if ((request->percent != 0 ? size_left(taken, option->value) : rank) == level)
                sorted[done++] = *option;
        }
    }
    memcpy(menu->option, sorted, (size_t)done * sizeof(*sorted));
}

/* The name that goes with a usable option, or NO_NAME. */
static int find_name(const struct taken *taken, const struct model_caller *caller,
                     const struct menu *menu, const struct option *option)
{
    if (option->name != NO_NAME && option->name < menu->limit &&
        on_name(taken, option->name) == NULL)
        return option->name;

    for (int step = 0; menu->spare_names && step < menu->limit; step++) {
        int name = (menu->first_spare + step) % menu->limit;
        bool available = on_name(taken, name) == NULL;

        for (int i = 0; i < menu->options; i++) {
            if (menu->option[i].name == name && usable(taken, caller, &menu->option[i]))
                available = false;
        }
        if (available)
            return name;
    }
    return NO_NAME;
}

/* Gives the caller as much of its count as is free, and adds that to what is taken. */
static void take_free(struct taken *taken, const struct model_caller *caller, struct menu *menu,
                      struct model_grants *grants)
{
    if (caller->request.share != 0)
        choose_slots(taken, menu);
    sort_options(taken, &caller->request, menu);
    grants->count = 0;
    for (int i = 0; i < menu->options && grants->count < menu->count; i++) {
        struct option *option = &menu->option[i];
        int name = usable(taken, caller, option) ? find_name(taken, caller, menu, option) : NO_NAME;
        bool is_index = !menu->items && (option->value == NO_VALUE || option->value == name);
        struct model_grant grant = {name,         option->value,   option->slot,
                                    option->size, option->accepts, is_index};

        option->given = name != NO_NAME;
        if (option->given) {
            grants->grant[grants->count++] = grant;
            taken->grant[taken->count++] = grant;
        }
    }
}

/* Whether the caller could be served if only this were taken. */
static bool servable_beside(const struct model *model, const struct model_caller *caller,
                            struct taken taken)
{
    struct model_grants grants;
    struct menu menu;

    if (!make_menu(model, caller, &menu))
        return false;
    take_free(&taken, caller, &menu, &grants);
    return grants.count == menu.count;
}

bool model_servable(const struct model *model, const struct model_caller *caller)
{
    return servable_beside(model, caller, (struct taken){0});
}

/*
 * The caller with only the refusals that cost it a reservation. No time passes in the model, so
 * every refusal is recent, and a waiter for several values goes on reserving.
 */
static struct model_caller as_reserver(const struct model *model, const struct model_caller *caller)
{
    struct model_caller reserver = *caller;
    struct menu menu;

    if (make_menu(model, caller, &menu) && menu.count > 1)
        memset(reserver.refused, 0, sizeof(reserver.refused));
    return reserver;
}

/* Applies the rule to one caller, and adds what it reserves to what is taken. */
static enum model_verdict reserve(const struct model *model, const struct model_caller *caller,
                                  struct taken *taken, struct model_grants *grants)
{
    struct model_caller reserver = as_reserver(model, caller);
    struct menu menu;

    grants->count = 0;
    if (!make_menu(model, caller, &menu))
        return MODEL_FAILS;
    if (!model_servable(model, &reserver))
        return MODEL_WAITS;
    take_free(taken, caller, &menu, grants);
    if (grants->count == menu.count)
        return MODEL_SERVED;
    for (int i = 0; i < menu.options; i++) {
        int value = menu.option[i].value;

        if (!menu.option[i].given && value != NO_VALUE && !reserver.refused[value])
            taken->closed[value] = true;
    }
    return MODEL_WAITS;
}

static void add_held(struct taken *taken, const struct model_caller *holder)
{
    for (int i = 0; i < holder->held.count; i++)
        taken->grant[taken->count++] = holder->held.grant[i];
}

static struct taken all_held(const struct model *model)
{
    struct taken taken = {0};

    for (int i = 0; i < MODEL_CALLERS; i++)
        add_held(&taken, &model->caller[i]);
    return taken;
}

int model_place(const struct model *model, const struct model_caller *caller)
{
    const struct model_request *request = &caller->request;
    int priority[MODEL_CALLERS];
    int seen[MODEL_USERS] = {0};
    bool behind_low = false;
    int turn = 1;
    int place = 0;

    if (caller->queued || request->old)
        return caller->queued ? model_position(model, caller) - 1 : model->waiters;
    for (int i = 0; i < model->waiters; i++) {
        const struct model_request *theirs = &model->queue[i]->request;

        priority[i] = theirs->old && behind_low ? -1 : theirs->priority;
        behind_low = behind_low || priority[i] < 0;
        turn += priority[i] == request->priority && theirs->user == request->user;
    }
    for (int i = 0; i < model->waiters; i++) {
        if (priority[i] > request->priority ||
            (priority[i] == request->priority &&
             (!model->by_user || ++seen[model->queue[i]->request.user] <= turn)))
            place = i + 1;
    }
    return place;
}

static void insert(struct model *model, struct model_caller *caller, int from, int to)
{
    for (int i = from; i > to; i--)
        model->queue[i] = model->queue[i - 1];
    model->queue[to] = caller;
}

enum model_verdict model_ask(const struct model *model, const struct model_caller *caller,
                             struct model_grants *grants)
{
    const struct model_request *request = &caller->request;
    bool ignores_queue = request->bare && request->max == 0 && model_ceiling(model) == 0;
    struct taken taken = all_held(model);

    for (int i = 0; !ignores_queue && i < model_place(model, caller); i++) {
        /* A key only chooses among what is free when the waiter comes. It reserves nothing. */
        struct model_caller waiter = *model->queue[i];

        waiter.request.keyed = false;
        reserve(model, &waiter, &taken, grants);
    }
    return reserve(model, caller, &taken, grants);
}

int model_position(const struct model *model, const struct model_caller *caller)
{
    for (int i = 0; i < model->waiters; i++) {
        if (model->queue[i] == caller)
            return i + 1;
    }
    return 0;
}

void model_join(struct model *model, struct model_caller *caller)
{
    if (!caller->queued) {
        insert(model, caller, model->waiters, model_place(model, caller));
        model->waiters++;
    }
    caller->queued = true;
    caller->waits_for_pool_value = caller->request.list.length == 0 && model->values.length != 0;
}

void model_leave(struct model *model, struct model_caller *caller)
{
    int kept = 0;

    for (int i = 0; i < model->waiters; i++) {
        if (model->queue[i] != caller)
            model->queue[kept++] = model->queue[i];
    }
    model->waiters = kept;
    caller->queued = false;
    caller->enclosed = false;
    caller->waits_for_pool_value = false;
}

/* The names held by the jobs that enclose waiting commands. */
static struct taken held_by_enclosing(const struct model *model)
{
    struct taken taken = {0};

    for (int job = 0; job < MODEL_CALLERS; job++) {
        bool encloses = false;

        for (int i = 0; i < model->waiters; i++)
            encloses = encloses || (model->queue[i]->enclosed && model->queue[i]->job == job);
        if (encloses)
            add_held(&taken, &model->caller[job]);
    }
    return taken;
}

bool model_move_ahead(struct model *model, struct model_caller *command)
{
    int from = model_position(model, command) - 1;

    /* Commands that themselves need an enclosing job's names would pass each other for ever. */
    if (!command->enclosed || !servable_beside(model, command, held_by_enclosing(model)))
        return false;
    for (int to = 0; to < from; to++) {
        const struct model_caller *waiter = model->queue[to];
        struct model_caller reserver = as_reserver(model, waiter);

        if (model_servable(model, &reserver) &&
            !servable_beside(model, waiter, held_by_enclosing(model))) {
            insert(model, command, from, to);
            return true;
        }
    }
    return false;
}

bool model_must_move_ahead(const struct model *model, struct model_caller *command)
{
    struct model moved = *model;
    struct model_grants grants;

    for (int i = 0; i < model_position(model, command); i++) {
        if (model_ask(model, model->queue[i], &grants) != MODEL_WAITS)
            return false;
    }
    return model_move_ahead(&moved, command) && model_ask(&moved, command, &grants) == MODEL_SERVED;
}
