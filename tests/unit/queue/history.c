#include "history.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "random.h"
#include "request/request.h"

enum { FIRST_LETTER = MODEL_VALUES - 26, ITEMS = 6 };

/*
 * Each history uses a random subset of the features. With all of them at once, most
 * requests would fail or have nothing to do with each other.
 */
enum feature {
    NUMBERS = 1 << 0,
    BASES = 1 << 1,
    BARE_NAMES = 1 << 2,
    REPEATS = 1 << 3,
    COUNTS = 1 << 4,
    MAXES = 1 << 5,
    KEYS = 1 << 6,
    SHARES = 1 << 7,
    CHECKS = 1 << 8,
    ENCLOSING = 1 << 9,
    CEILINGS = 1 << 10,
    POOL_VALUES = 1 << 11,
    PRIORITIES = 1 << 12,
    USERS = 1 << 13,
    CANCELLING = 1 << 14,
    OLD_RELEASES = 1 << 15,
    ALL_FEATURES = (1 << 16) - 1,
};

struct generator {
    uint64_t state;
    int features;
    struct model_list values; /* the pool values after the steps so far */
};

static int below(struct generator *generator, int n)
{
    return random_below(&generator->state, n);
}

/* True one time in n, if the history uses the feature. */
static bool sometimes(struct generator *generator, enum feature feature, int n)
{
    return (generator->features & (int)feature) != 0 && below(generator, n) == 0;
}

/* Few items, so that requests compete. Most are numbers too, to collide with other numbers. */
static int random_item(struct generator *generator)
{
    int item = below(generator, ITEMS);

    return item < ITEMS - 2 ? item : FIRST_LETTER + item - (ITEMS - 2);
}

/* Draws from `source`, or from all items if that is empty. */
static struct model_list random_list(struct generator *generator, struct model_list source)
{
    struct model_list list = {0};
    int draws = 1 + below(generator, MODEL_LIST);
    bool may_repeat = sometimes(generator, REPEATS, 2);

    while (draws-- > 0) {
        int item = source.length != 0 ? source.item[below(generator, source.length)]
                                      : random_item(generator);
        bool repeated = false;

        for (int i = 0; i < list.length; i++)
            repeated = repeated || list.item[i] == item;
        if (may_repeat || !repeated)
            list.item[list.length++] = item;
    }
    return list;
}

static void random_request(struct generator *generator, struct step *step)
{
    struct model_request *request = &step->request;

    *request = (struct model_request){.count = 1, .stride = 1};
    request->old = sometimes(generator, OLD_RELEASES, 4);
    if (sometimes(generator, USERS, 1))
        request->user = below(generator, MODEL_USERS);
    if (step->action == ACTION_TRY && sometimes(generator, BARE_NAMES, 2)) {
        request->bare = true;
        request->max = below(generator, 5);
        return;
    }
    if (!request->old && sometimes(generator, PRIORITIES, 1))
        request->priority = below(generator, 3) - 1;
    if (sometimes(generator, NUMBERS, 2)) {
        request->max = below(generator, 6);
        if (sometimes(generator, BASES, 2)) {
            request->base = below(generator, 4);
            request->stride = 1 + below(generator, 2);
        }
    } else {
        request->list = random_list(generator, generator->values);
        if (sometimes(generator, MAXES, 2))
            request->max = 1 + below(generator, 4);
    }
    if (request->list.length + generator->values.length != 0 && sometimes(generator, SHARES, 2))
        request->share = 1 + below(generator, 3);
    if (request->share != 0 && below(generator, 2) == 0) {
        request->percent = 10 * (1 + below(generator, 7));
        request->share = 0;
    }
    if (sometimes(generator, COUNTS, 2))
        request->count = below(generator, 3) == 0 ? MODEL_ALL : 2 + below(generator, 2);
    if (sometimes(generator, KEYS, 3)) {
        step->key[0] = (char)('p' + below(generator, 8));
        request->keyed = true;
        request->key_hash = gn_request_hash(step->key);
    }
    step->checked = sometimes(generator, CHECKS, 3);
    for (int n = step->checked ? below(generator, 3) : 0; n > 0; n--)
        step->unusable.item[step->unusable.length++] = random_item(generator);
}

static void random_reload(struct generator *generator, struct step *step)
{
    step->action = ACTION_RELOAD;
    step->by_user = (generator->features & USERS) != 0 && below(generator, 5) != 0;
    if (sometimes(generator, CEILINGS, 2))
        step->max = 1 + below(generator, MODEL_LIST);
    if ((generator->features & POOL_VALUES) != 0 && below(generator, 5) != 0)
        step->values = random_list(generator, (struct model_list){0});
    generator->values = step->values;
}

static void random_step(struct generator *generator, struct step *step)
{
    static const enum action actions[] = {
        ACTION_TRY,    ACTION_TRY,    ACTION_WAIT,    ACTION_WAIT,    ACTION_WAIT,    ACTION_WAIT,
        ACTION_RETURN, ACTION_RETURN, ACTION_RELEASE, ACTION_RELEASE, ACTION_RELEASE, ACTION_SETTLE,
    };

    step->caller = below(generator, MODEL_CALLERS);
    step->action = actions[below(generator, sizeof(actions) / sizeof(actions[0]))];
    if (sometimes(generator, CEILINGS | POOL_VALUES, 16)) {
        random_reload(generator, step);
    } else if (sometimes(generator, CANCELLING, 16)) {
        step->action = ACTION_CANCEL;
        step->everybody = below(generator, 3) == 0;
    } else if (sometimes(generator, ENCLOSING, 5)) {
        step->action = ACTION_ENCLOSE;
        step->job = below(generator, MODEL_CALLERS);
    } else if (step->action == ACTION_TRY || step->action == ACTION_WAIT) {
        random_request(generator, step);
    }
}

void history_generate(struct history *history, uint32_t seed)
{
    struct generator generator = {.state = random_start(seed)};

    generator.features = below(&generator, ALL_FEATURES + 1);
    *history = (struct history){.steps = HISTORY_STEPS};
    random_reload(&generator, &history->step[0]);
    for (int i = 1; i < history->steps; i++)
        random_step(&generator, &history->step[i]);
}

int value_parse(const char *text)
{
    if (text == NULL)
        return NO_VALUE;
    return text[0] >= 'a' ? FIRST_LETTER + text[0] - 'a' : (int)strtol(text, NULL, 10);
}

void text_append(char *text, const char *format, ...)
{
    size_t used = strlen(text);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text + used, TEXT_SIZE - used, format, arguments);
    va_end(arguments);
}

void value_append(char *text, int value)
{
    if (value >= FIRST_LETTER)
        text_append(text, "%c", 'a' + value - FIRST_LETTER);
    else if (value != NO_VALUE)
        text_append(text, "%d", value);
}

void list_append(char *text, const struct model_list *list)
{
    for (int i = 0; i < list->length; i++) {
        text_append(text, "%s", i != 0 ? "," : "");
        value_append(text, list->item[i]);
    }
}

/* Describes a request much as the command line would. */
static void request_append(char *text, const struct step *step)
{
    const struct model_request *request = &step->request;

    text_append(text, " as user %d%s", request->user, request->old ? " of an old release" : "");
    if (request->priority != 0)
        text_append(text, " --priority %s", request->priority < 0 ? "low" : "high");
    if (request->bare)
        text_append(text, " (bare)");
    if (request->list.length != 0)
        text_append(text, " --values ");
    list_append(text, &request->list);
    if (request->max != 0)
        text_append(text, " --max %d", request->max);
    if (request->count == MODEL_ALL)
        text_append(text, " --count all");
    else if (request->count != 1)
        text_append(text, " --count %d", request->count);
    if (request->base != 0 || request->stride != 1)
        text_append(text, " --base %d --stride %d", request->base, request->stride);
    if (request->share != 0)
        text_append(text, " --share %d", request->share);
    if (request->percent != 0)
        text_append(text, " --share %d%%", request->percent);
    if (request->keyed)
        text_append(text, " --key %s", step->key);
    if (step->checked) {
        text_append(text, " (a check that refuses {");
        list_append(text, &step->unusable);
        text_append(text, "})");
    }
}

void step_append(char *text, const struct step *step)
{
    char caller = (char)('A' + step->caller);

    switch (step->action) {
    case ACTION_TRY:
    case ACTION_WAIT:
        text_append(text, "%c %s", caller, step->action == ACTION_TRY ? "tries" : "asks");
        request_append(text, step);
        break;
    case ACTION_RETURN:
        text_append(text, "%c asks again", caller);
        break;
    case ACTION_SETTLE:
        text_append(text, "all waiters ask again");
        break;
    case ACTION_RELEASE:
        text_append(text, "%c releases", caller);
        break;
    case ACTION_ENCLOSE:
        text_append(text, "%c is a command inside a job", caller);
        break;
    case ACTION_CANCEL:
        text_append(text, "user 0 cancels %c", step->everybody ? '*' : caller);
        break;
    case ACTION_RELOAD:
        text_append(text,
                    "reload: order = %s, max = %d, values = ", step->by_user ? "users" : "arrival",
                    step->max);
        list_append(text, &step->values);
        break;
    }
}
