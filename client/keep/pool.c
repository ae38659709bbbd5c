#include "keep/pool.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "admin/snapshot.h"
#include "admin/unbind.h"
#include "common/debug.h"
#include "common/scope.h"
#include "output/kept.h"
#include "output/report.h"

static void require(const struct address *address, int error)
{
    if (error < 0)
        exit(report_pool_error(address, error));
}

static struct kept_label label_of(const struct keep_pool *pool, const char *path)
{
    return kept_label(path, pool->address->scope.system);
}

static int by_value(const void *left, const void *right)
{
    const struct getname_entry *const *a = left;
    const struct getname_entry *const *b = right;

    return strcmp((*a)->value, (*b)->value);
}

static int by_age(const void *left, const void *right)
{
    const struct getname_entry *const *a = left;
    const struct getname_entry *const *b = right;

    if ((*a)->since_ms != (*b)->since_ms)
        return (*a)->since_ms < (*b)->since_ms ? -1 : 1;
    return (*a)->name - (*b)->name;
}

struct keep_pool keep_pool_read(const struct address *address)
{
    struct getname_list *list;

    require(address, getname_list_open(&list, address->pool, scope_flags(&address->scope)));
    if (list->block.size != 0 || list->shut)
        fail(EX_USAGE, "--keep-for does not go with pool '%s', which is a cluster pool",
             address->pool);

    struct keep_pool pool = {address, listing_read(list)};

    qsort(pool.listing.entries, pool.listing.holders, sizeof(void *), by_value);
    return pool;
}

static bool has_label(const struct getname_entry *holder, const struct kept_label *label)
{
    return kept_is(holder) && strcmp(holder->label, label->text) == 0;
}

void keep_pool_find(const struct keep_pool *pool, const char *path, struct numbered_list *values)
{
    const struct getname_entry **found =
        must_have(calloc(pool->listing.holders + 1, sizeof(void *)));
    struct kept_label label = label_of(pool, path);
    uint32_t count = 0;

    for (uint32_t i = 0; i < pool->listing.holders; i++) {
        if (has_label(pool->listing.entries[i], &label))
            found[count++] = pool->listing.entries[i];
    }
    qsort(found, count, sizeof(void *), by_age);
    for (uint32_t i = 0; i < count; i++)
        numbered_set(values, values->count, found[i]->name, found[i]->value);
    free(found);
}

void keep_pool_bind(const struct keep_pool *pool, const char *path, struct getname *handle)
{
    require(pool->address, getname_set_label(handle, label_of(pool, path).text));
    require(pool->address, getname_bind_as(handle, 1, GETNAME_AS_OTHER));
}

/* The request tests no port and has no check, since the path's own server may use the value. */
static int take_again(struct getname *handle, const char *value, int name, int64_t timeout_ms)
{
    struct getname_request *request;

    if (getname_request_new(&request) < 0 || getname_request_add_value(request, value) < 0)
        must_have(NULL);
    getname_request_set_first_name(request, name);
    getname_request_set_priority(request, GETNAME_PRIORITY_HIGH);

    int result = getname_take(handle, request, timeout_ms);

    getname_request_free(request);
    return result;
}

int keep_pool_restore(const struct keep_pool *pool, const char *path, struct numbered *value,
                      int64_t timeout_ms)
{
    const struct address *address = pool->address;
    const struct getname_entry *wanted = &(struct getname_entry){.value = value->text};
    const struct getname_entry **holder =
        bsearch(&wanted, pool->listing.entries, pool->listing.holders, sizeof(void *), by_value);
    struct kept_label label = label_of(pool, path);
    struct getname *handle;

    if (holder != NULL && !has_label(*holder, &label))
        return -EBUSY;
    if (holder != NULL) {
        value->number = (*holder)->name;
        return 0;
    }
    require(address,
            getname_open(&handle, address->pool, scope_flags(&address->scope) | GETNAME_DEFER));

    int result = take_again(handle, value->text, value->number, timeout_ms);

    /* The pool's ceiling may have fallen below the old name. */
    if (result == -ERANGE)
        result = take_again(handle, value->text, 0, timeout_ms);
    if (result > 0) {
        value->number = getname_name(handle, 0);
        keep_pool_bind(pool, path, handle);
    }
    debug("the pool had lost %s of %s; %s", value->text, path,
          result > 0 ? "took it again" : getname_explain(handle));
    getname_close(handle);
    if (result == -EAGAIN || result == -ETIMEDOUT || result == -ECANCELED)
        return -EBUSY;
    if (result == -ENXIO || result == -ERANGE)
        return -ENXIO;
    require(address, result);
    return 0;
}

struct freeing {
    struct kept_label label;
    const char *value; /* or NULL for any */
};

static bool is_to_be_freed(const struct getname_entry *holder, void *context)
{
    const struct freeing *freeing = context;

    return strcmp(holder->label, freeing->label.text) == 0 &&
           (freeing->value == NULL || strcmp(holder->value, freeing->value) == 0);
}

static int only_if_kept(const struct getname_entry *holder, void *context)
{
    (void)context;
    return kept_is(holder) ? 0 : -ENOENT;
}

/* This searches the pool itself, since pool->listing lacks what keep_pool_restore() has taken. */
int keep_pool_free(const struct keep_pool *pool, const char *path, const char *value)
{
    struct freeing freeing = {label_of(pool, path), value};
    struct unbind_choice choice = {is_to_be_freed, only_if_kept, &freeing};
    int freed = 0;
    int error;

    while ((error = gn_unbind(pool->address, &choice)) == 0)
        freed++;
    require(pool->address, error != -ENOENT ? error : 0);
    return freed;
}
