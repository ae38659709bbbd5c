/* getname list */
#include <inttypes.h>
#include <pwd.h>
#include <sysexits.h>

#include "actions.h"
#include "listing.h"
#include "os/text.h"
#include "os/wait.h"
#include "report.h"
#include "table.h"

enum { USER_SIZE = 33 };

/* What every format shows of an entry, escaped for that format. */
struct shown {
    char user[TEXT_ESCAPED_SIZE(USER_SIZE)];
    char label[TEXT_ESCAPED_SIZE(LABEL_SIZE)];
    uint64_t age_ms;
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

static void print_cells(FILE *out, const struct getname_entry *entry)
{
    struct shown shown;

    show(&shown, entry, TEXT_TERMINAL);
    fprintf(out, "%" PRId32 "%s\t%s\t", entry->pid, pid_mark(entry), shown.user);
    print_age(out, shown.age_ms / 1000);
    fprintf(out, "\t%s\n", shown.label);
}

static void print_legend(const struct getname_list *list)
{
    bool foreign = false;
    bool unverified = false;

    for (uint32_t i = 0; i < list->holders + list->waiters; i++) {
        foreign = foreign || pid_mark(&list->entries[i])[0] == '*';
        unverified = unverified || list->entries[i].unverified;
    }
    if (foreign)
        puts("\n* in another PID namespace");
    if (unverified) {
        puts("\n? cannot be judged from here, so its name is kept;"
             " if it is gone: getname release --force NAME");
    }
}

static void print_tables(const struct getname_list *list)
{
    struct table table;

    table_begin(&table, "NAME\tPID\tUSER\tAGE\tLABEL");
    for (uint32_t i = 0; i < list->holders; i++) {
        fprintf(table.rows, "%d\t", list->entries[i].name);
        print_cells(table.rows, &list->entries[i]);
    }
    table_end(&table);
    if (list->waiters != 0) {
        putchar('\n');
        table_begin(&table, "QUEUE\tMAX\tPID\tUSER\tAGE\tLABEL");
        for (uint32_t i = 0; i < list->waiters; i++) {
            const struct getname_entry *entry = &list->entries[list->holders + i];

            fprintf(table.rows, "%" PRIu32 "\t%" PRIu32 "\t", i + 1, entry->cap);
            print_cells(table.rows, entry);
        }
        table_end(&table);
    }
    print_legend(list);
}

static const char *boolean(bool value)
{
    return value ? "true" : "false";
}

static void print_array(const struct getname_list *list, uint32_t first, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        const struct getname_entry *entry = &list->entries[first + i];
        struct shown shown;

        show(&shown, entry, TEXT_JSON);
        fputs(i == 0 ? "\n  {" : ",\n  {", stdout);
        if (entry->name >= 0)
            printf("\"name\": %d", entry->name);
        else
            printf("\"position\": %" PRIu32 ", \"max\": %" PRIu32, i + 1, entry->cap);
        printf(", \"pid\": %" PRId32 ", \"uid\": %" PRIu32 ", \"user\": \"%s\", \"age\": %.3f"
               ", \"label\": \"%s\", \"bound\": %s, \"foreign\": %s, \"unverified\": %s}",
               entry->pid, entry->uid, shown.user, (double)shown.age_ms / 1000, shown.label,
               boolean(entry->binding != BINDING_NONE), boolean(entry->foreign),
               boolean(entry->unverified));
    }
}

int action_list(const struct options *options)
{
    struct getname_list list;
    int error = gn_listing_take_or_empty(&list, &options->address);

    if (error < 0)
        return report_pool_error(&options->address, error);
    if (options->output == OUTPUT_JSON) {
        printf("{\"pool\": \"%s\", \"holders\": [", options->address.pool);
        print_array(&list, 0, list.holders);
        fputs("], \"waiters\": [", stdout);
        print_array(&list, list.holders, list.waiters);
        puts("]}");
    } else {
        print_tables(&list);
    }
    gn_listing_free(&list);
    return EX_OK;
}
