/*
 * Several callers make requests of one undamaged pool, with any list, numbers, share and check.
 * Each caller gets all that it asked for or nothing, and never a value that its check refuses.
 * No two get the same name, and no value has more holders than the strictest of them accepts.
 */
#include <errno.h>
#include <getname.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "sandbox.h"

enum { CALLERS = 6, TEXT_MAX = 64, ITEMS = 8, CHECKS_MAX = 1000 };

/* The input is a series of these, each followed by the text of a list and a NUL. */
struct choice {
    uint8_t max;
    uint8_t count;
    uint8_t key;
    uint8_t scale;
    uint8_t share;
    uint8_t refused; /* the check refuses a value if the bit for its last character is set */
    uint8_t picks;   /* if odd, each byte of the text picks one of `items`, and is not parsed */
};

/* Few, so that callers collide. Some are also the values of callers that have no list. */
static const char *const items[ITEMS] = {"0", "1", "2", "5",
                                         "c", "d", "f", "longer than sixteen bytes, ending in g"};

static struct caller {
    struct getname *g;
    struct choice choice;
    char text[TEXT_MAX];
    enum { NO_LIST, PARSED_LIST, PICKED_LIST } list;
    int max;
    int count;
    int share;
} callers[CALLERS];
static int caller_count;

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    sandbox_enter();
    return atexit(sandbox_clear);
}

static bool refuses(const struct caller *caller, const char *value)
{
    return caller->choice.refused >> (uint8_t)value[strlen(value) - 1] % 8 & 1;
}

/* How many holders of a value the caller accepts, itself included. */
static int accepts(const struct caller *caller, const char *value)
{
    int repeats = 0;

    if (caller->list == NO_LIST)
        return 1;
    if (caller->list == PARSED_LIST && caller->share == 0) {
        /* An upper bound, which needs no parser: each part of the text gives a value once. */
        for (const char *c = caller->text; *c != '\0'; c++)
            repeats += *c == ',' || *c == '\n';
        return repeats + 1;
    }
    if (caller->list == PARSED_LIST)
        return caller->share;
    for (int i = 0; caller->text[i] != '\0' && (caller->max == 0 || i < caller->max); i++)
        repeats += strcmp(items[(uint8_t)caller->text[i] % ITEMS], value) == 0;
    return repeats > 0 && caller->share != 0 ? caller->share : repeats;
}

static void set_list(struct getname_request *request, struct caller *caller)
{
    caller->list = NO_LIST;
    if (caller->text[0] == '\0')
        return;
    if (caller->choice.picks % 2 == 1) {
        for (const char *c = caller->text; *c != '\0'; c++)
            must(getname_request_add_value(request, items[(uint8_t)*c % ITEMS]) == 0);
        caller->list = PICKED_LIST;
    } else if (getname_request_set_values(request, caller->text) == 0) {
        caller->list = PARSED_LIST;
    }
}

static struct getname_request *make_request(struct caller *caller)
{
    const struct choice *choice = &caller->choice;
    struct getname_request *request;

    caller->max = choice->max % 16;
    caller->count = 1 + choice->count % 4;
    caller->share = choice->share % 4;
    must(getname_request_new(&request) == 0);
    must(getname_request_set_max(request, caller->max) == 0);
    must(getname_request_set_count(request, caller->count) == 0);
    must(getname_request_set_share(request, caller->share) == 0);
    if (choice->key != 0)
        must(getname_request_set_key(request, (char[]){(char)choice->key, '\0'}) == 0);
    if (choice->scale != 0)
        must(getname_request_set_scale(request, choice->scale / 8, 1 + choice->scale % 8) == 0);
    if (choice->refused != 0)
        must(getname_request_set_check(request, (char[]){(char)choice->refused, '\0'}) == 0);
    set_list(request, caller);
    return request;
}

/* Tries once, in the loop that getname.h gives for a request with a check. */
static int take_checked(const struct caller *caller, const struct getname_request *request)
{
    for (int checks = 0;; checks++) {
        int result = getname_take(caller->g, request, 0);

        must(checks < CHECKS_MAX && result <= caller->count);
        if (result < 0)
            return result;
        for (int i = 0; i < result; i++) {
            if (refuses(caller, getname_value(caller->g, i)))
                must(getname_refuse(caller->g, i) == 0);
        }
        result = getname_confirm(caller->g);
        if (result != -EINPROGRESS)
            return result;
    }
}

/* Whether a plain request for one item of a picked list could be served by an empty pool. */
static bool is_easy(const struct caller *caller)
{
    if (caller->list != PICKED_LIST || caller->count != 1 || caller->choice.scale != 0)
        return false;
    for (int i = 0; i < ITEMS; i++) {
        if (accepts(caller, items[i]) > 0 && !refuses(caller, items[i]))
            return true;
    }
    return false;
}

static void take(struct caller *caller)
{
    struct getname_request *request = make_request(caller);

    must(getname_open(&caller->g, NULL, 0) == 0);

    int taken = caller->choice.refused != 0 ? take_checked(caller, request)
                                            : getname_take(caller->g, request, 0);

    must(taken == caller->count || (taken < 0 && getname_explain(caller->g)[0] != '\0'));
    must(taken > 0 || caller != &callers[0] || !is_easy(caller));
    must(getname_count(caller->g) == (taken < 0 ? 0 : taken));
    getname_request_free(request);
}

/* Compares one name that the caller holds with all that are held. */
static void verify(const struct caller *caller, int index)
{
    const char *value = getname_value(caller->g, index);
    int name_holders = 0;
    int value_holders = 0;

    for (const struct caller *other = callers; other < callers + caller_count; other++) {
        for (int i = 0; i < getname_count(other->g); i++) {
            bool same_value = strcmp(getname_value(other->g, i), value) == 0;

            name_holders += getname_name(other->g, i) == getname_name(caller->g, index);
            value_holders += same_value;
            /* With a share, a count gives different items. */
            must(!same_value || other != caller || i == index || caller->share == 0);
        }
    }
    must(name_holders == 1);
    must(value_holders <= accepts(caller, value));
    must(!refuses(caller, value));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    for (size_t at = 0; caller_count < CALLERS && at + sizeof(struct choice) <= size;) {
        struct caller *caller = &callers[caller_count++];

        *caller = (struct caller){0};
        memcpy(&caller->choice, data + at, sizeof(struct choice));
        at += sizeof(struct choice);

        size_t room = size - at < TEXT_MAX ? size - at : TEXT_MAX - 1;
        size_t length = strnlen((const char *)data + at, room);

        memcpy(caller->text, data + at, length);
        at += length + 1;
        take(caller);
        for (const struct caller *holder = callers; holder <= caller; holder++) {
            for (int i = 0; i < getname_count(holder->g); i++)
                verify(holder, i);
        }
    }
    while (caller_count > 0)
        getname_close(callers[--caller_count].g);
    sandbox_clear();
    return 0;
}
