#include "acquire/blockers.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/scope.h"
#include "output/account.h"
#include "output/kept.h"
#include "output/listing.h"
#include "output/report.h"
#include "output/show.h"
#include "owner/ancestor.h"

/* A kept value comes free only if a person frees it, so more of those are named. */
enum { VALUES_NAMED = 4, KEPT_VALUES_NAMED = 16 };

struct description {
    char *clauses;  /* each starts with "; " */
    bool pool_full; /* holders, or listeners on ports, are the only blockers */
};

static void print_process(FILE *out, const struct options *options,
                          const struct getname_entry *entry)
{
    show_process(out, entry,
                 options->address.scope.system || getname_entry_uid(entry) != geteuid());
}

static uint32_t count_holders(const struct getname_entry **holders, uint32_t count,
                              const char *value)
{
    uint32_t found = 0;

    for (uint32_t i = 0; i < count; i++)
        found += strcmp(getname_entry_value(holders[i]), value) == 0;
    return found;
}

static uint32_t count_kept(const struct getname_entry **holders, uint32_t count)
{
    uint32_t found = 0;

    for (uint32_t i = 0; i < count; i++)
        found += kept_is(holders[i]);
    return found;
}

/* Of a shared item, names the first holder and counts the others. */
static void print_holders(FILE *out, const struct options *options,
                          const struct getname_entry **holders, uint32_t count)
{
    uint32_t kept_count = count_kept(holders, count);
    uint32_t most = kept_count != 0 ? KEPT_VALUES_NAMED : VALUES_NAMED;
    uint32_t left = count;
    bool after_process = false;

    for (uint32_t i = 0, named = 0; left != 0 && named < most; i++) {
        const char *value = getname_entry_value(holders[i]);

        if (count_holders(holders, i, value) != 0)
            continue;

        uint32_t others = count_holders(holders, count, value) - 1;
        bool kept = kept_is(holders[i]);

        fprintf(out, "%s %s %s", named++ == 0 ? ";" : ",", show_brief(value).text,
                kept            ? "is "
                : after_process ? "by "
                                : "is held by ");
        if (kept)
            kept_show(out, holders[i]);
        else
            print_process(out, options, holders[i]);
        after_process = !kept;
        if (others != 0)
            fprintf(out, " and %u other%s", others, others == 1 ? "" : "s");
        left -= 1 + others;
    }
    if (left != 0)
        fprintf(out, ", and %u more", left);
    if (kept_count != 0)
        fputs("; " KEPT_ADVICE, out);
}

static void print_waiters(FILE *out, const struct options *options,
                          const struct getname_entry **waiters, uint32_t count)
{
    if (count == 0)
        return;
    fputs("; ", out);
    print_process(out, options, waiters[0]);
    fprintf(out, " is ahead in the queue, and waits for %s",
            show_brief(getname_entry_value(waiters[0])).text);
    if (count > 1)
        fprintf(out, "; %u more %s ahead", count - 1, count == 2 ? "waiter is" : "waiters are");
}

/* The caller frees the clauses. */
static struct description describe(struct getname *handle, const struct checker *checker)
{
    struct getname_list *list = NULL;
    struct strbuf text;

    strbuf_begin(&text);
    if (getname_busy_port(handle) != 0)
        fprintf(text.out, "; port %d is in use outside the pool", getname_busy_port(handle));
    /* If this fails, the message goes without the holders and waiters. */
    getname_list_blockers(&list, handle);

    struct listing blockers = listing_read(list);
    bool only_holders = blockers.waiters == 0;

    print_holders(text.out, checker->options, blockers.entries, blockers.holders);
    print_waiters(text.out, checker->options, blockers.entries + blockers.holders,
                  blockers.waiters);
    listing_close(&blockers);

    long length_without_checks = ftell(text.out);

    check_print_refused(text.out, checker, handle);
    only_holders = only_holders && ftell(text.out) == length_without_checks;
    return (struct description){strbuf_end(&text), only_holders};
}

/* A caller may not know what there is to have while the program of its implied check fails. */
static struct brief describe_wanted(const struct options *options, const struct getname *handle)
{
    return show_brief(check_is_broken(options) ? options->implied_check->program
                                               : getname_wanted(handle));
}

void blockers_report_wait(const struct options *options, struct getname *handle,
                          const struct checker *checker)
{
    if (getname_pause(handle) != 0) {
        report("waiting for room in pool '%s': %s", options->address.pool, getname_explain(handle));
        return;
    }

    struct description blockers = describe(handle, checker);
    char behind[80] = "";
    uid_t user;
    int ahead = getname_user_ahead(handle, &user);

    if (ahead != 0) {
        snprintf(behind, sizeof(behind), ", behind %d waiter%s of %s", ahead, ahead == 1 ? "" : "s",
                 account_name(user));
    }
    report("waiting for %s in pool '%s'; number %d in the queue%s%s",
           describe_wanted(options, handle).text, options->address.pool, getname_position(handle),
           behind, blockers.clauses);
    free(blockers.clauses);
}

void blockers_report_refusal(const struct options *options, struct getname *handle,
                             const struct checker *checker)
{
    if (getname_pause(handle) != 0) {
        report("pool '%s' is full: %s", options->address.pool, getname_explain(handle));
        return;
    }

    struct description blockers = describe(handle, checker);
    struct brief wanted = describe_wanted(options, handle);
    const char *pool = options->address.pool;
    const char *full = blockers.pool_full ? " is full" : "";

    if (options->timeout_ms == 0)
        report("pool '%s'%s: cannot have %s now%s", pool, full, wanted.text, blockers.clauses);
    else
        report("pool '%s'%s: timed out waiting for %s%s", pool, full, wanted.text,
               blockers.clauses);
    free(blockers.clauses);
}

enum advice blockers_advise(const struct options *options, struct getname *handle,
                            struct owner owner)
{
    struct getname_list *list = NULL;

    /* Any holder is in the way of a caller that waits for room. */
    if (getname_pause(handle) != 0)
        getname_list_open(&list, options->address.pool, scope_flags(&options->address.scope));
    else if (getname_enclosing_count(handle) != 0 || options->keep_for != NULL)
        getname_list_blockers(&list, handle);

    struct listing blockers = listing_read(list);
    uint32_t of_ancestors = 0;
    bool hopeless = false;

    for (uint32_t i = 0; i < blockers.holders; i++) {
        pid_t holder = getname_entry_pid(blockers.entries[i]);

        of_ancestors += !kept_is(blockers.entries[i]) && ancestor_depth(holder) >= 0;
        hopeless |= owner.in_doubt && holder == owner.pid;
    }
    if (hopeless) {
        report("not waiting in pool '%s', since the wait might never end: the calling script, PID "
               "%d, still holds a name that may have been meant to end with a subshell; write "
               "'getname ... -- COMMAND' instead, or see WHO HOLDS A PRINTED NAME in getname(1)",
               options->address.pool, owner.pid);
    } else if (of_ancestors != 0 && of_ancestors == blockers.holders) {
        report("this wait may never end: in pool '%s', only this job's own ancestors hold what it "
               "waits for ('%s', for PID %d); %s; if it needs a value of its own, release the "
               "other first, or take all at once with --count",
               options->address.pool, getname_entry_value(blockers.entries[0]),
               getname_entry_pid(blockers.entries[0]),
               options->inherit
                   ? "--inherit skips a name that was taken with another --key or with --pid 1"
                   : "use --inherit only if this call is meant to share that value, "
                     "since every call in a loop or thread would get the same");
    }

    bool kept = count_kept(blockers.entries, blockers.holders) != 0;

    listing_close(&blockers);
    if (hopeless)
        return ADVICE_GIVE_UP;
    return kept ? ADVICE_REPORT_WAIT : ADVICE_WAIT;
}
