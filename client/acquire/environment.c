#include "acquire/environment.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "output/items.h"
#include "output/xalloc.h"

char *environment_replace(const char *word, const char *text, const char *value)
{
    struct strbuf strbuf;

    strbuf_begin(&strbuf);
    for (const char *found; (found = strstr(word, text)) != NULL; word = found + strlen(text))
        fprintf(strbuf.out, "%.*s%s", (int)(found - word), word, value);
    fputs(word, strbuf.out);
    return strbuf_end(&strbuf);
}

static void add_variable(struct items *environment, const struct variable *variable,
                         const struct taken *taken)
{
    const struct items *values = &taken->values;
    const char *value = taken->value;
    char *text =
        variable->text != NULL ? environment_replace(variable->text, "{}", values->text[0]) : NULL;

    if (variable->position != ALL_VALUES && values->count > 1)
        value = values->text[variable->position];
    items_add_assignment(environment, variable->name, text != NULL ? text : value);
    free(text);
}

struct items environment_for(const struct options *options, const struct taken *taken)
{
    struct items environment = {0};

    items_add_assignment(&environment, "GETNAME", taken->value);
    items_add_assignment(&environment, "GETNAME_INDEX", taken->index);
    for (uint32_t i = 0; i < options->variables.count; i++)
        add_variable(&environment, &options->variables.list[i], taken);
    if (options->implied_check != NULL)
        options->implied_check->add_variables(&environment, taken->value);
    return environment;
}

/* Quotes only where it must, since readers such as $GITHUB_ENV keep the quotes. */
static void print_quoted(const char *value)
{
    bool plain = true;

    for (const char *c = value; *c != '\0'; c++)
        plain = plain && (isalnum((unsigned char)*c) || strchr("%+,-./:=@_", *c) != NULL);

    char *escaped = environment_replace(value, "'", "'\\''");

    printf(plain ? "%s\n" : "'%s'\n", escaped);
    free(escaped);
}

void environment_print(const struct options *options, const struct taken *taken)
{
    struct items environment = environment_for(options, taken);

    for (uint32_t i = 0; i < options->variables.count; i++) {
        const char *name = options->variables.list[i].name;
        const char *value = "";

        for (uint32_t j = 0; j < environment.count; j++) {
            if (strncmp(environment.text[j], name, strlen(name)) == 0 &&
                environment.text[j][strlen(name)] == '=')
                value = environment.text[j] + strlen(name) + 1;
        }
        printf("%s=", name);
        print_quoted(value);
    }
    gn_items_free(&environment);
}
