#include "options/variables.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "output/report.h"

enum { OPTIONS_MAX = 16 };

static bool is_name(const char *name)
{
    bool valid = name[0] != '\0' && !isdigit((unsigned char)name[0]);

    for (const char *c = name; *c != '\0'; c++)
        valid = valid && (isalnum((unsigned char)*c) || *c == '_');
    return valid;
}

static void add(struct variables *variables, struct variable added, const char *typed)
{
    if (!is_name(added.name)) {
        fail(EX_USAGE,
             "--env takes the name of a variable, as in PORT or WEB,API or "
             "'URL=http://localhost:{}', not '%s'",
             typed);
    }
    if (strcmp(added.name, "GETNAME_INDEX") == 0)
        fail(EX_USAGE, "GETNAME_INDEX always holds the bare name; give --env another variable");
    for (uint32_t i = 0; i < variables->count; i++) {
        const struct variable *old = &variables->list[i];
        bool alike = old->position == added.position && old->text == added.text;

        if (strcmp(old->name, added.name) == 0 && !alike)
            fail(EX_USAGE, "--env gives %s two different values; name it only once", added.name);
    }
    variables->list[variables->count++] = added;
}

void variables_parse(struct variables *variables, const char *value)
{
    const char *equals = strchr(value, '=');
    int length = 1;

    if (++variables->options > OPTIONS_MAX)
        fail(EX_USAGE, "too many --env options; give at most %d", OPTIONS_MAX);
    for (const char *c = value; equals == NULL && *c != '\0'; c++)
        length += *c == ',';
    if (length > 1 && variables->list_length != 0 && length != variables->list_length)
        fail(EX_USAGE, "each list of --env takes all the values, so they must be equally long; to "
                       "have a value for each variable, join them into one list");
    variables->list_length = length > 1 ? length : variables->list_length;
    variables->list = must_have(
        reallocarray(variables->list, variables->count + (size_t)length, sizeof(*variables->list)));

    const char *name = value;

    for (int i = 0; i < length; i++) {
        size_t size = strcspn(name, equals != NULL ? "=" : ",");

        add(variables,
            (struct variable){must_have(strndup(name, size)), length > 1 ? i : ALL_VALUES,
                              equals != NULL ? equals + 1 : NULL},
            value);
        name += size + 1;
    }
}

void variables_free(struct variables *variables)
{
    for (uint32_t i = 0; i < variables->count; i++)
        free(variables->list[i].name);
    free(variables->list);
}
