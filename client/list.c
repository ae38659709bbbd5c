/*
 * getname list
 *
 * Scripts cut these tables by position. So the columns for values come last,
 * and only where they say more than the names do.
 */
#include <inttypes.h>
#include <pwd.h>
#include <string.h>
#include <sysexits.h>

#include "actions.h"
#include "hint.h"
#include "os/wait.h"
#include "report.h"
#include "show.h"
#include "survey.h"
#include "table.h"

enum { USER_SIZE = 33 };

/* What every format shows of an entry, escaped for that format. */
struct shown {
    char user[TEXT_ESCAPED_SIZE(USER_SIZE)];
    char label[TEXT_ESCAPED_SIZE(LABEL_SIZE)];
    uint64_t age_ms;
};

/* What the tables of some pools need. */
struct needs {
    bool pools;
    bool values;
    bool queue;
    bool wants;
    bool foreign;
    bool unverified;
};

static void show(struct shown *shown, const struct getname_entry *entry, enum text_medium medium)
{
    /* Most entries have the user of the one before, and a look-up may go over the network. */
    static char user[USER_SIZE];
    static uint32_t uid;
    uint64_t now = (uint64_t)gn_realtime_ms();

    if (user[0] == '\0' || uid != entry->uid) {
        const struct passwd *account = getpwuid(entry->uid);

        uid = entry->uid;
        if (account != NULL)
            snprintf(user, sizeof(user), "%s", account->pw_name);
        else
            snprintf(user, sizeof(user), "%" PRIu32, uid);
    }
    gn_text_escape(shown->user, user, medium);
    gn_text_escape(shown->label, entry->label, medium);
    shown->age_ms = now > entry->since_ms ? now - entry->since_ms : 0;
}

static void print_age(FILE *out, uint64_t seconds)
{
    uint64_t minutes = seconds / 60;
    uint64_t hours = minutes / 60;

    if (minutes == 0)
        fprintf(out, "%" PRIu64 "s", seconds);
    else if (hours == 0)
        fprintf(out, "%" PRIu64 "m%02" PRIu64 "s", minutes, seconds % 60);
    else if (hours < 24)
        fprintf(out, "%" PRIu64 "h%02" PRIu64 "m", hours, minutes % 60);
    else
        fprintf(out, "%" PRIu64 "d%02" PRIu64 "h", hours / 24, hours % 24);
}

static const char *pid_mark(const struct getname_entry *entry)
{
    if (entry->unverified)
        return "?";
    return entry->foreign ? "*" : "";
}

static bool wants_any_name(const struct getname_entry *waiter)
{
    char any[sizeof("a name below 4294967295")];

    snprintf(any, sizeof(any), "a name below %" PRIu32, waiter->cap);
    return strcmp(waiter->value, any) == 0;
}

static void add_needs(struct needs *needs, const struct getname_list *list)
{
    needs->values |= show_has_values(list);
    needs->queue |= list->waiters != 0;
    for (uint32_t i = 0; i < list->holders + list->waiters; i++) {
        const struct getname_entry *entry = &list->entries[i];

        needs->wants |= i >= list->holders && !wants_any_name(entry);
        needs->foreign |= pid_mark(entry)[0] == '*';
        needs->unverified |= entry->unverified;
    }
}

static void print_cells(FILE *out, const struct getname_entry *entry, bool with_value)
{
    struct shown shown;

    show(&shown, entry, TEXT_TERMINAL);
    fprintf(out, "%" PRId32 "%s\t%s\t", entry->pid, pid_mark(entry), shown.user);
    print_age(out, shown.age_ms / 1000);
    fprintf(out, "\t%s", shown.label);
    if (with_value) {
        fputc('\t', out);
        show_text(out, entry->value, TEXT_TERMINAL);
    }
    fputc('\n', out);
}

static void print_holders(const struct survey *survey, const struct needs *needs)
{
    struct draft rows;

    fprintf(draft_begin(&rows), "%sNAME\tPID\tUSER\tAGE\tLABEL%s\n", needs->pools ? "POOL\t" : "",
            needs->values ? "\tVALUE" : "");
    for (const struct surveyed *pool = survey->pools; pool < survey->end; pool++) {
        for (uint32_t i = 0; i < pool->list.holders; i++) {
            if (needs->pools)
                fprintf(rows.out, "%s\t", pool->address.pool);
            fprintf(rows.out, "%d\t", pool->list.entries[i].name);
            print_cells(rows.out, &pool->list.entries[i], needs->values);
        }
    }
    table_print(&rows);
}

static void print_queue(const struct survey *survey, const struct needs *needs)
{
    struct draft rows;

    fprintf(draft_begin(&rows), "%sQUEUE\tMAX\tPID\tUSER\tAGE\tLABEL%s\n",
            needs->pools ? "POOL\t" : "", needs->wants ? "\tWANTS" : "");
    for (const struct surveyed *pool = survey->pools; pool < survey->end; pool++) {
        for (uint32_t i = 0; i < pool->list.waiters; i++) {
            const struct getname_entry *entry = &pool->list.entries[pool->list.holders + i];

            if (needs->pools)
                fprintf(rows.out, "%s\t", pool->address.pool);
            fprintf(rows.out, "%" PRIu32 "\t%" PRIu32 "\t", i + 1, entry->cap);
            print_cells(rows.out, entry, needs->wants);
        }
    }
    putchar('\n');
    table_print(&rows);
}

static void print_tables(const struct survey *survey, bool with_pools)
{
    struct needs needs = {.pools = with_pools};

    for (const struct surveyed *pool = survey->pools; pool < survey->end; pool++) {
        if (pool->error < 0)
            report_pool_error(&pool->address, pool->error);
        add_needs(&needs, &pool->list);
    }
    print_holders(survey, &needs);
    if (needs.queue)
        print_queue(survey, &needs);
    if (needs.foreign)
        puts("\n* in another PID namespace");
    if (needs.unverified) {
        printf("\n? cannot be judged from here, so its name is kept;"
               " if it is gone: getname release --force %s\n",
               needs.values ? "VALUE" : "NAME");
    }
}

static void print_array(const struct getname_list *list, uint32_t first, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        const struct getname_entry *entry = &list->entries[first + i];
        struct shown shown;

        show(&shown, entry, TEXT_JSON);
        fputs(i == 0 ? "\n  {" : ",\n  {", stdout);
        if (entry->name >= 0) {
            printf("\"name\": %d, \"value\": \"", entry->name);
        } else {
            printf("\"position\": %" PRIu32 ", \"max\": %" PRIu32 ", \"count\": %" PRIu32
                   ", \"wants\": \"",
                   i + 1, entry->cap, entry->count);
        }
        show_text(stdout, entry->value, TEXT_JSON);
        printf("\", \"pid\": %" PRId32 ", \"uid\": %" PRIu32 ", \"user\": \"%s\", \"age\": %.3f"
               ", \"label\": \"%s\", \"bound\": %s, \"foreign\": %s, \"unverified\": %s}",
               entry->pid, entry->uid, shown.user, (double)shown.age_ms / 1000, shown.label,
               show_boolean(entry->binding != BINDING_NONE), show_boolean(entry->foreign),
               show_boolean(entry->unverified));
    }
}

static void print_object(const struct surveyed *pool)
{
    printf("{\"pool\": \"%s\", ", pool->address.pool);
    if (pool->error < 0) {
        printf("\"error\": \"%s\"}", getname_strerror(pool->error));
        return;
    }
    fputs("\"holders\": [", stdout);
    print_array(&pool->list, 0, pool->list.holders);
    fputs("], \"waiters\": [", stdout);
    print_array(&pool->list, pool->list.holders, pool->list.waiters);
    fputs("]}", stdout);
}

static int list_all(const struct options *options)
{
    struct survey survey = survey_take(&options->address.scope, NULL);

    if (options->output == OUTPUT_JSON) {
        printf("{\"scope\": \"%s\", \"pools\": [", options->address.scope.name);
        for (const struct surveyed *pool = survey.pools; pool < survey.end; pool++) {
            fputs(pool == survey.pools ? "\n" : ",\n", stdout);
            print_object(pool);
        }
        puts("]}");
    } else {
        print_tables(&survey, true);
    }
    survey_free(&survey);
    return EX_OK;
}

static int list_one(const struct options *options)
{
    struct surveyed pool = {.address = options->address};
    int error = gn_listing_take_or_empty(&pool.list, &pool.address);

    if (error < 0)
        return report_pool_error(&pool.address, error);
    if (options->output == OUTPUT_JSON) {
        print_object(&pool);
        putchar('\n');
    } else {
        print_tables(&(struct survey){&pool, &pool + 1}, false);
        if (options->pool_given)
            hint_at_namesake(&pool.address);
        else if (pool.list.holders + pool.list.waiters == 0)
            hint_at_busy_pools(&pool.address);
    }
    gn_listing_free(&pool.list);
    return EX_OK;
}

int action_list(const struct options *options)
{
    return options->all ? list_all(options) : list_one(options);
}
