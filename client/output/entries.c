/*
 * On a terminal a row starts with its value, or with what the waiter wants, and ends with the
 * label. For a script, those columns come after the label, where they move no column of release
 * 1.0, and they appear only if they say more than the names do.
 */
#include "output/entries.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "output/account.h"
#include "output/kept.h"
#include "output/show.h"
#include "shm/flags.h"

#define COMMON_HEADING "PID\tUSER\tAGE\tLABEL"

/* A terminal gets a row for each user and priority, in place of more rows than this. */
enum { WAITERS_IN_FULL = 10 };

/* Which of the optional columns and notes the tables have. */
struct layout {
    enum view_style style;
    bool pools;
    bool values;
    bool parts;
    uint32_t waiters;
    bool priorities;
    bool wants;
    bool foreign;
    bool unverified;
};

static const char *pid_mark(const struct getname_entry *entry)
{
    /* A kept value belongs to no process, so there is none to judge. */
    if (entry->unverified && !kept_is(entry))
        return "?";
    return entry->foreign ? "*" : "";
}

static void make_room_for(struct layout *layout, const struct getname_list *list)
{
    layout->values |= show_has_values(list);
    layout->waiters += list->waiters;
    for (uint32_t i = 0; i < list->holders + list->waiters; i++) {
        const struct getname_entry *entry = &list->entries[i];

        layout->parts |= i < list->holders && gn_flags_have_part(entry->flags);
        layout->wants |= i >= list->holders && !entry->any_name;
        layout->priorities |= getname_entry_priority(entry) != GETNAME_PRIORITY_NORMAL;
        layout->foreign |= pid_mark(entry)[0] == '*';
        layout->unverified |= pid_mark(entry)[0] == '?';
    }
}

void entries_print_cells(FILE *out, const struct getname_entry *entry)
{
    fprintf(out, "%" PRId32 "%s\t", show_pid(entry), pid_mark(entry));
    show_text(out, account_name(entry->uid), TEXT_TERMINAL);
    fputc('\t', out);
    show_age(out, entry);
    fputc('\t', out);
    show_text(out, entry->label, TEXT_TERMINAL);
}

static void print_value(FILE *out, const char *before, const struct getname_entry *entry,
                        const char *after)
{
    fputs(before, out);
    show_text(out, entry->value, TEXT_TERMINAL);
    fputs(after, out);
}

/* Numbers within the values are compared as numbers, so that 10 follows 9. */
static int by_value(const void *left, const void *right)
{
    const struct getname_entry *a = left;
    const struct getname_entry *b = right;
    int order = strverscmp(a->value, b->value);

    return order != 0 ? order : a->name - b->name;
}

struct getname_entry *entries_sort_holders(const struct getname_list *list)
{
    struct getname_entry *holders = must_have(calloc(list->holders + 1, sizeof(*holders)));

    for (uint32_t i = 0; i < list->holders; i++)
        holders[i] = list->entries[i];
    qsort(holders, list->holders, sizeof(*holders), by_value);
    return holders;
}

/* Which of the optional columns the table of holders has. */
struct holder_columns {
    bool value_first;
    bool part;
    bool name;
    bool value_last;
};

static void print_holder(FILE *out, const struct getname_entry *holder, struct holder_columns has)
{
    if (has.value_first)
        print_value(out, "", holder, "\t");
    if (has.part)
        fprintf(out, "%.3g%%\t", getname_entry_part(holder) * 100.0 / GETNAME_WHOLE);
    if (has.name)
        fprintf(out, "%d\t", holder->name);
    entries_print_cells(out, holder);
    if (has.value_last)
        print_value(out, "\t", holder, "");
    fputc('\n', out);
}

static void print_holders(const struct survey *survey, const struct layout *layout)
{
    bool script = layout->style == VIEW_SCRIPT;
    struct holder_columns has = {
        .value_first = layout->values && !script,
        .part = layout->parts && !script,
        .name = !layout->values || script || layout->style == VIEW_VERBOSE,
        .value_last = layout->values && script,
    };
    struct strbuf rows;

    fprintf(strbuf_begin(&rows), "%s%s%s%s" COMMON_HEADING "%s\n", layout->pools ? "POOL\t" : "",
            has.value_first ? "VALUE\t" : "", has.part ? "PART\t" : "", has.name ? "NAME\t" : "",
            has.value_last ? "\tVALUE" : "");
    for (const struct surveyed *pool = survey->pools; pool < survey->end; pool++) {
        struct getname_entry *sorted = has.value_first ? entries_sort_holders(&pool->list) : NULL;

        for (uint32_t i = 0; i < pool->list.holders; i++) {
            if (layout->pools)
                fprintf(rows.out, "%s\t", pool->address.pool);
            print_holder(rows.out, sorted != NULL ? &sorted[i] : &pool->list.entries[i], has);
        }
        free(sorted);
    }
    table_print(&rows, layout->style);
}

static bool same_group(const struct getname_entry *a, const struct getname_entry *b)
{
    return a->uid == b->uid && getname_entry_priority(a) == getname_entry_priority(b);
}

/* How many waiters have the user and the priority of waiters[i]; 0 unless it is their first. */
static uint32_t size_of_group(const struct getname_entry *waiters, uint32_t count, uint32_t i)
{
    uint32_t size = 0;

    for (uint32_t earlier = i; earlier-- > 0;) {
        if (same_group(&waiters[earlier], &waiters[i]))
            return 0;
    }
    for (uint32_t later = i; later < count; later++)
        size += same_group(&waiters[later], &waiters[i]);
    return size;
}

/* Writes the cells of a waiter's row from its priority on. */
static void print_waiter(FILE *out, const struct getname_entry *waiter, const struct layout *layout)
{
    const char *priority = show_priority(getname_entry_priority(waiter));
    bool script = layout->style == VIEW_SCRIPT;

    if (layout->priorities && !script)
        fprintf(out, "%s\t", priority);
    if (!script)
        print_value(out, "", waiter, "\t");
    if (layout->style != VIEW_BRIEF)
        fprintf(out, "%" PRIu32 "\t", waiter->max);
    entries_print_cells(out, waiter);
    if (layout->wants && script)
        print_value(out, "\t", waiter, "");
    if (layout->priorities && script)
        fprintf(out, "\t%s", priority);
    fputc('\n', out);
}

static void print_queue_heading(FILE *out, const struct layout *layout, bool grouped)
{
    bool script = layout->style == VIEW_SCRIPT;

    fprintf(out, "%sQUEUE\t%s%s%s%s" COMMON_HEADING "%s%s\n", layout->pools ? "POOL\t" : "",
            grouped ? "WAITING\t" : "", layout->priorities && !script ? "PRIORITY\t" : "",
            !script ? "WANTS\t" : "", layout->style != VIEW_BRIEF ? "MAX\t" : "",
            layout->wants && script ? "\tWANTS" : "",
            layout->priorities && script ? "\tPRIORITY" : "");
}

static void print_queue(const struct survey *survey, const struct layout *layout)
{
    bool grouped = layout->style == VIEW_BRIEF && layout->waiters > WAITERS_IN_FULL;
    struct strbuf rows;

    if (layout->waiters == 0)
        return;
    print_queue_heading(strbuf_begin(&rows), layout, grouped);
    for (const struct surveyed *pool = survey->pools; pool < survey->end; pool++) {
        for (uint32_t i = 0; i < pool->list.waiters; i++) {
            const struct getname_entry *waiters = &pool->list.entries[pool->list.holders];
            uint32_t size = grouped ? size_of_group(waiters, pool->list.waiters, i) : 1;

            if (size == 0)
                continue;
            if (layout->pools)
                fprintf(rows.out, "%s\t", pool->address.pool);
            fprintf(rows.out, "%" PRIu32 "\t", i + 1);
            if (grouped)
                fprintf(rows.out, "%" PRIu32 "\t", size);
            print_waiter(rows.out, &waiters[i], layout);
        }
    }
    putchar('\n');
    table_print(&rows, layout->style);
    if (grouped) {
        printf("A row shows the first of a user's waiters. --verbose shows all %" PRIu32 ".\n",
               layout->waiters);
    }
}

void entries_print_queue(const struct getname_list *list, enum view_style style)
{
    struct surveyed pool = {.list = *list};
    struct layout layout = {.style = style};

    make_room_for(&layout, list);
    print_queue(&(struct survey){&pool, &pool + 1}, &layout);
}

void entries_print_tables(const struct survey *survey, enum pool_column pools,
                          enum view_style style)
{
    struct layout layout = {.style = style, .pools = pools == WITH_POOL_COLUMN};

    for (const struct surveyed *pool = survey->pools; pool < survey->end; pool++)
        make_room_for(&layout, &pool->list);
    print_holders(survey, &layout);
    print_queue(survey, &layout);
    if (layout.foreign)
        puts("\n* in another PID namespace");
    if (layout.unverified) {
        printf("\n? cannot be judged from here, so its name is kept;"
               " if it is gone: getname release --force %s\n",
               layout.values ? "VALUE" : "NAME");
    }
}

void entries_print_object(const struct getname_list *list, uint32_t index)
{
    const struct getname_entry *entry = &list->entries[index];

    if (entry->name >= 0) {
        printf("{\"name\": %d, \"part\": %g, \"value\": \"", entry->name,
               (double)getname_entry_part(entry) / GETNAME_WHOLE);
    } else {
        printf("{\"position\": %" PRIu32 ", \"max\": %" PRIu32 ", \"count\": %" PRIu32
               ", \"priority\": \"%s\", \"wants\": \"",
               index - list->holders + 1, entry->max, entry->count,
               show_priority(getname_entry_priority(entry)));
    }
    show_text(stdout, entry->value, TEXT_JSON);
    printf("\", \"pid\": %" PRId32 ", \"uid\": %" PRIu32 ", \"user\": \"", entry->pid, entry->uid);
    show_text(stdout, account_name(entry->uid), TEXT_JSON);
    printf("\", \"age\": %.3f, \"label\": \"", (double)show_age_ms(entry) / 1000);
    show_text(stdout, entry->label, TEXT_JSON);
    printf("\", \"bound\": %s, \"foreign\": %s, \"unverified\": %s}",
           show_boolean(entry->binding != BINDING_NONE), show_boolean(entry->foreign),
           show_boolean(entry->unverified));
}

void entries_print_array(const struct getname_list *list, uint32_t first, uint32_t count)
{
    putchar('[');
    for (uint32_t i = 0; i < count; i++) {
        fputs(i == 0 ? "\n  " : ",\n  ", stdout);
        entries_print_object(list, first + i);
    }
    putchar(']');
}
