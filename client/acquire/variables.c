#include "acquire/variables.h"

#include "output/items.h"

struct items variables_for(const struct options *options, const struct taken *taken)
{
    struct items variables = {0};

    items_add_assignment(&variables, "GETNAME", taken->value);
    items_add_assignment(&variables, "GETNAME_INDEX", taken->index);
    for (int i = 0; i < options->variable_count; i++)
        items_add_assignment(&variables, options->variables[i], taken->value);
    if (options->implied_check != NULL)
        options->implied_check->add_variables(&variables, taken->value);
    return variables;
}
