#include "acquire/ports.h"

#include <string.h>

#include "acquire/inherit.h"
#include "common/scope.h"
#include "output/items.h"
#include "output/listing.h"

static bool releases_held_value(const struct options *options)
{
    const struct address *address = &options->address;
    struct getname_list *list = NULL;
    struct items values = {0};
    bool found = false;

    if (options->action != ACTION_RELEASE || options->operand == NULL)
        return false;
    /* If either fails, the list is empty. `release` will meet the error again, and report it. */
    gn_items_parse(&values, options->operand);
    getname_list_open(&list, address->pool, scope_flags(&address->scope));

    struct listing pool = listing_read(list);

    for (uint32_t i = 0; i < pool.holders; i++)
        found |= items_contain(&values, getname_entry_value(pool.entries[i]));
    listing_close(&pool);
    gn_items_free(&values);
    return found;
}

void ports_choose_pool(struct options *options)
{
    const struct request *request = &options->request;
    const struct address usual = options->address;
    const char *pool = usual.pool;
    unsigned flags = usual.scope.system ? GETNAME_SYSTEM : 0;

    if (!request->port || request->base != 0 || request->items.count != 0 ||
        (options->pool_given && strcmp(pool, PORT_POOL) != 0))
        return;
    options->pool_given = true;
    if (getname_choose_port_pool(&pool, &flags) > 0 && !inherit_finds_holder(options) &&
        !releases_held_value(options))
        options_set_pool(options, pool, flags == GETNAME_SYSTEM);
}
