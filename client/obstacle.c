#include "obstacle.h"

#include <stdlib.h>
#include <unistd.h>

#include "caller/inherit.h"
#include "report.h"
#include "show.h"

enum { HOLDERS_NAMED = 4 };

static void print_holder(FILE *out, const struct getname_entry *entry, bool first)
{
    fprintf(out, "%s %s%s by ", first ? ";" : ",", show_brief(getname_entry_value(entry)).text,
            first ? " is held" : "");
    if (getname_entry_pid(entry) != 0)
        fprintf(out, "PID %d", getname_entry_pid(entry));
    else
        fputs("a process of another namespace", out);
    fprintf(out, " (%s)", show_brief(getname_entry_label(entry)).text);
}

/* Clauses that each start with "; ", to free(). */
static char *describe(const struct getname *handle)
{
    struct getname_list *list = NULL;
    const struct getname_entry *entry;
    struct draft text;
    int holders = 0;
    int waiters = 0;

    draft_begin(&text);
    if (getname_busy_port(handle) != 0)
        fprintf(text.out, "; port %d is in use outside the pool", getname_busy_port(handle));
    /* A message is no reason to fail: without the list, it only says less. */
    getname_list_blockers(&list, handle);
    while ((entry = getname_list_next(list)) != NULL) {
        if (getname_entry_name(entry) < 0)
            waiters++;
        else if (++holders <= HOLDERS_NAMED)
            print_holder(text.out, entry, holders == 1);
    }
    getname_list_close(list);
    if (holders > HOLDERS_NAMED)
        fprintf(text.out, ", and %d more", holders - HOLDERS_NAMED);
    if (waiters != 0)
        fprintf(text.out, "; %d %s first", waiters, waiters == 1 ? "waiter comes" : "waiters come");
    return draft_end(&text);
}

void obstacle_report_wait(const struct options *options, const struct getname *handle)
{
    struct getname_list *blockers = NULL;

    if (isatty(STDERR_FILENO)) {
        char *obstacles = describe(handle);

        report("waiting for %s in pool '%s'; number %d in the queue%s",
               show_brief(getname_wanted(handle)).text, options->address.pool,
               getname_position(handle), obstacles);
        free(obstacles);
    }
    getname_list_blockers(&blockers, handle);
    inherit_advise(options, blockers);
    getname_list_close(blockers);
}

void obstacle_report_full(const struct options *options, const struct getname *handle)
{
    char *obstacles = describe(handle);
    struct brief wanted = show_brief(getname_wanted(handle));
    const char *pool = options->address.pool;

    if (options->timeout_ms == 0)
        report("pool '%s' is full: cannot have %s now%s", pool, wanted.text, obstacles);
    else
        report("pool '%s' is full: timed out waiting for %s%s", pool, wanted.text, obstacles);
    free(obstacles);
}
