/*
 * Several callers make requests of one sound pool, with any list and any numbers.
 * Each gets all that it asked for or nothing, no two get one name, and only a
 * list can repeat a value.
 */
#include <getname.h>
#include <stdlib.h>
#include <string.h>

#include "sandbox.h"

enum { CALLERS = 4, TEXT_MAX = 64 };

/* The input is a list of these, each followed by a list of values and a NUL. */
struct choice {
    uint8_t max;
    uint8_t count;
    uint8_t key;
    uint8_t scale;
};

static struct caller {
    struct getname *g;
    bool listed;
} callers[CALLERS];

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    sandbox_enter();
    return atexit(sandbox_clear);
}

static void take(struct caller *caller, struct choice choice, const char *values)
{
    struct getname_request *request;
    int count = 1 + choice.count % 4;

    must(getname_request_new(&request) == 0 && getname_open(&caller->g, NULL, 0) == 0);
    must(getname_request_set_max(request, choice.max % 16) == 0);
    must(getname_request_set_count(request, count) == 0);
    if (choice.key != 0)
        must(getname_request_set_key(request, (char[]){(char)choice.key, '\0'}) == 0);
    if (choice.scale != 0)
        must(getname_request_set_scale(request, choice.scale / 8, 1 + choice.scale % 8) == 0);
    caller->listed = values[0] != '\0' && getname_request_set_values(request, values) == 0;

    int taken = getname_take(caller->g, request, 0);

    must(taken == count || (taken < 0 && getname_explain(caller->g)[0] != '\0'));
    must(getname_count(caller->g) == (taken < 0 ? 0 : count));
    getname_request_free(request);
}

static void compare(const struct caller *earlier, const struct caller *later)
{
    for (int i = 0; i < getname_count(earlier->g); i++) {
        for (int j = earlier == later ? i + 1 : 0; j < getname_count(later->g); j++) {
            must(getname_name(earlier->g, i) != getname_name(later->g, j));
            must(earlier->listed || later->listed ||
                 strcmp(getname_value(earlier->g, i), getname_value(later->g, j)) != 0);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int count = 0;

    for (size_t at = 0; count < CALLERS && at + sizeof(struct choice) <= size; count++) {
        char values[TEXT_MAX] = "";
        struct choice choice;

        memcpy(&choice, data + at, sizeof(choice));
        at += sizeof(choice);

        size_t room = size - at < TEXT_MAX ? size - at : TEXT_MAX - 1;
        size_t length = strnlen((const char *)data + at, room);

        memcpy(values, data + at, length);
        at += length + 1;
        take(&callers[count], choice, values);
        for (int i = 0; i <= count; i++)
            compare(&callers[i], &callers[count]);
    }
    while (count > 0)
        getname_close(callers[--count].g);
    sandbox_clear();
    return 0;
}
