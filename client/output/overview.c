#include "output/overview.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "output/entries.h"
#include "output/items.h"
#include "output/show.h"
#include "shm/flags.h"

enum {
    RANGE_MIN = 3,        /* fewer numbers in a row are written out */
    BRIEF_LIST_BYTES = 30 /* so that a long TAKEN leaves room for FREE */
};

static int in_natural_order(const void *left, const void *right)
{
    return strverscmp(*(char *const *)left, *(char *const *)right);
}

static void sort(struct items *items)
{
    if (items->count != 0)
        qsort(items->text, items->count, sizeof(*items->text), in_natural_order);
}

/* Returns the number that the text spells in the usual way, or -1. */
static int64_t as_number(const char *text)
{
    size_t digits = strspn(text, "0123456789");
    bool usual =
        digits != 0 && digits <= 18 && text[digits] == '\0' && (text[0] != '0' || digits == 1);

    return usual ? strtoll(text, NULL, 10) : -1;
}

/* Writes sorted items as --values would take them, with ranges: "0..3,7". */
static void print_items(FILE *out, const struct items *items, enum view_style style)
{
    long start = ftell(out);

    fputs(items->count == 0 ? "none" : "", out);
    for (uint32_t i = 0, run = 1; i < items->count; i += run) {
        int64_t first = as_number(items->text[i]);

        if (style == VIEW_BRIEF && ftell(out) - start > BRIEF_LIST_BYTES) {
            fputs(",...", out);
            return;
        }
        for (run = 1; first >= 0 && i + run < items->count &&
                      as_number(items->text[i + run]) == first + run;)
            run++;
        fputs(i == 0 ? "" : ",", out);
        show_text(out, items->text[i], TEXT_TERMINAL);
        if (run >= RANGE_MIN)
            fprintf(out, "..%s", items->text[i + run - 1]);
        else
            run = 1;
    }
}

/* The values that the pool can give: its configured values, or else the names below its ceiling. */
static void list_all_values(struct items *all, const struct getname_list *list)
{
    if (list->values != NULL && gn_items_parse(all, list->values) == -ENOMEM)
        must_have(NULL);
    while (list->ceiling != 0 && all->count > list->ceiling)
        free(all->text[--all->count]);
    for (uint32_t i = 0; list->values == NULL && i < list->ceiling && i < ITEMS_MAX; i++) {
        char name[sizeof("4294967295")];

        snprintf(name, sizeof(name), "%" PRIu32, list->block.first + i);
        items_add(all, name);
    }
    sort(all);
}

/*
 * A value that is configured twice and held once is free once, unless its holder accepts no second
 * holder. `holders` are sorted by value.
 */
static void print_free_values(FILE *out, const struct getname_list *list,
                              const struct getname_entry *holders, enum view_style style)
{
    const struct getname_entry *end = holders + list->holders;
    struct items all = {0};
    struct items unheld = {0};

    list_all_values(&all, list);
    for (uint32_t i = 0; i < all.count;) {
        const char *value = all.text[i];
        uint32_t room = 0;
        uint32_t used = 0;

        for (; i < all.count && strcmp(all.text[i], value) == 0; i++)
            room++;
        while (holders < end && strverscmp(holders->value, value) < 0)
            holders++;
        for (; holders < end && strcmp(holders->value, value) == 0; holders++, used++) {
            if (gn_flags_share(holders->flags) < room)
                room = gn_flags_share(holders->flags);
        }
        for (; used < room; used++)
            items_add(&unheld, value);
    }
    print_items(out, &unheld, style);
    gn_items_free(&all);
    gn_items_free(&unheld);
}

static void print_free(FILE *out, const struct getname_list *list,
                       const struct getname_entry *holders, enum view_style style)
{
    uint32_t names = list->ceiling > list->holders ? list->ceiling - list->holders : 0;

    if (list->shut)
        fputs("none (shut)", out);
    else if (list->values == NULL && list->ceiling == 0)
        fputs("-", out); /* each caller brings its own list or --max */
    else if (list->values == NULL && show_has_values(list))
        fprintf(out, "%" PRIu32 " more", names); /* likewise, so only their number is known */
    else
        print_free_values(out, list, holders, style);
}

static void print_cells(FILE *out, const struct getname_list *list, enum view_style style)
{
    struct getname_entry *holders = entries_sort_holders(list);
    struct items held = {0};

    for (uint32_t i = 0; i < list->holders; i++)
        items_add(&held, holders[i].value);
    fprintf(out, "%" PRIu32 "\t%" PRIu32 "\t", list->holders, list->waiters);
    print_items(out, &held, style);
    fputc('\t', out);
    print_free(out, list, holders, style);
    gn_items_free(&held);
    free(holders);
}

void overview_print(const struct survey *survey, enum view_style style)
{
    struct strbuf rows;

    fputs("POOL\tHELD\tWAITING\tTAKEN\tFREE\n", strbuf_begin(&rows));
    for (const struct surveyed *pool = survey->pools; pool < survey->end; pool++) {
        fprintf(rows.out, "%s\t", pool->address.pool);
        if (pool->error < 0)
            fprintf(rows.out, "(%s)", getname_strerror(pool->error));
        else
            print_cells(rows.out, &pool->list, style);
        fputc('\n', rows.out);
    }
    table_print(&rows, style);
}
