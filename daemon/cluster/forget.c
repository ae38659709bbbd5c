#include "forget.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/log.h"
#include "common/textfile.h"
#include "report.h"
#include "util/escape.h"

enum { LATELY_SECONDS = 3600 }; /* many times the period of the timer */

int forget_host(struct ledger *ledger, const char *host, bool *found)
{
    const struct assignment *assignment;
    bool warned = false;
    char age[AGE_SIZE];
    int status;

    while ((status = ledger_read(ledger)) == EX_OK &&
           (assignment = ledger_host(ledger, host)) != NULL) {
        *found = true;
        if (!warned && assignment_age(assignment) < LATELY_SECONDS) {
            warned = true;
            report(EX_OK,
                   "warning: '%s' was seen only %s ago. If it still runs, it goes on giving names "
                   "that the next host to join gets too; run 'join' or 'leave' on it now",
                   host, assignment_age_text(assignment, age));
        }
        status = ledger_delete(ledger, assignment);
        if (status != EX_OK)
            break;
    }
    return status;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

int forget_read_alive(struct reaping *reaping, const char *path)
{
    bool standard_input = strcmp(path, "-") == 0;
    const char *source = standard_input ? "standard input" : path;
    char *text;
    int error = textfile_load(standard_input ? NULL : path, &text);
    int line = 0;

    if (error < 0) {
        log_line(LOG_ERR, "cannot read %s: %s", source,
                 error == -EILSEQ ? "not a text file" : strerror(-error));
        return error == -EILSEQ || error == -EFBIG ? EX_DATAERR : EX_NOINPUT;
    }
    reaping->text = text;
    reaping->alive = must_have(calloc(strlen(text) / 2 + 1, sizeof(char *)));
    while (text != NULL) {
        char *name = textfile_trim(strsep(&text, "\n"));

        line++;
        if (*name == '\0')
            continue;
        /* Several names with tabs between them would otherwise all count as gone. */
        if (!setting_is_host_name(name)) {
            log_line(LOG_ERR, "%s:%d: '%.80s' is not a host's name; give one name a line", source,
                     line, name);
            return EX_DATAERR;
        }
        reaping->alive[reaping->count++] = name;
    }
    if (reaping->count == 0) {
        log_line(LOG_ERR, "the list of hosts in %s is empty, so nothing is freed", source);
        return EX_DATAERR;
    }
    qsort(reaping->alive, reaping->count, sizeof(char *), by_name);
    return EX_OK;
}

void forget_free_alive(struct reaping *reaping)
{
    free(reaping->alive);
    free(reaping->text);
}

static bool is_alive(const struct reaping *reaping, const char *host)
{
    return bsearch(&host, reaping->alive, reaping->count, sizeof(char *), by_name) != NULL;
}

/* The length of the run of letters, digits, dashes and underscores with which the text starts. */
static size_t word_length(const char *text)
{
    size_t length = 0;

    while (isalnum((unsigned char)text[length]) || text[length] == '-' || text[length] == '_')
        length++;
    return length;
}

/*
 * Whether a line may be meant to name the host. It may have the name in another case, without its
 * domain or with one, among quotes and other words, or as a pattern such as web-[1-3] or web-*.
 */
static bool may_name(const char *line, const char *host)
{
    /* The first part of an IP address is no short name. */
    size_t length = isdigit((unsigned char)host[0]) ? strlen(host) : strcspn(host, ".");

    for (const char *at = line; *at != '\0'; at++) {
        size_t same = 0;

        while (same < length &&
               tolower((unsigned char)at[same]) == tolower((unsigned char)host[same]))
            same++;
        if (same == 0 || (at != line && word_length(at - 1) != 0))
            continue;
        if (same == length && word_length(at + same) == 0)
            return true;

        const char *rest = at + same + strspn(at + same, "0123456789");

        if ((at[same] != '\0' && strchr("[{*?", at[same]) != NULL) || strncmp(rest, "..", 2) == 0)
            return true;
    }
    return false;
}

/* A line that is exactly another host's name means that host. Warns if it returns true. */
static bool may_be_alive(const struct ledger *ledger, const struct reaping *reaping,
                         const char *host)
{
    for (size_t i = 0; i < reaping->count; i++) {
        if (may_name(reaping->alive[i], host) && ledger_host(ledger, reaping->alive[i]) == NULL) {
            report(EX_OK,
                   "warning: '%s' keeps its block, since '%.80s' in the list may mean it; write "
                   "each name as 'list' shows it, alone on its line",
                   host, reaping->alive[i]);
            return true;
        }
    }
    return false;
}

static void print_freed(const struct ledger *ledger, const char *verb, uint32_t size,
                        const struct assignment *assignment)
{
    char host[TEXT_ESCAPED_SIZE(HOST_NAME_SIZE)];
    char age[AGE_SIZE];

    gn_escape(host, assignment->host, TEXT_TERMINAL);
    printf("%s: %s the names %" PRIu32 " to %" PRIu32 " of %s, seen %s ago\n", ledger->pool, verb,
           assignment->first, assignment->first + size - 1, host,
           assignment_age_text(assignment, age));
}

/*
 * The transaction quotes the assignment as it was when we judged the host to be gone. A host that
 * has checked in since then has changed the token, so the transaction fails.
 */
static int reap_block(struct ledger *ledger, const struct assignment *judged)
{
    uint32_t size = ledger->shape.size;

    etcd_restart_deadline(&ledger->etcd); /* There may be any number of blocks to free. */

    int status = ledger_delete(ledger, judged);

    if (status == EX_OK)
        status = ledger_read(ledger);
    if (status != EX_OK)
        return status;

    const struct assignment *now = ledger_host(ledger, judged->host);

    if (now != NULL && strcmp(now->token, judged->token) == 0)
        return report(EX_PROTOCOL, "etcd has not freed the block of '%s'", judged->host);
    if (now != NULL)
        return report(EX_OK, "'%s' has just checked in, and keeps its block", judged->host);
    print_freed(ledger, "freed", size, judged);
    return EX_OK;
}

int forget_reap(struct ledger *ledger, const struct reaping *reaping)
{
    int status = ledger_read(ledger);

    if (status != EX_OK || ledger->count == 0)
        return status;

    /* Copies, because each reading of the ledger replaces its assignments. */
    struct assignment *gone = must_have(calloc(ledger->count, sizeof(*gone)));
    size_t count = 0;
    bool any_alive = false;

    for (size_t i = 0; i < ledger->count; i++) {
        const struct assignment *assignment = &ledger->assignments[i];

        if (is_alive(reaping, assignment->host))
            any_alive = true;
        else if (assignment_age(assignment) >= (reaping->unseen_ms + 999) / 1000 &&
                 !may_be_alive(ledger, reaping, assignment->host))
            gone[count++] = *assignment;
    }
    if (!any_alive) {
        status = report(EX_DATAERR,
                        "the list names none of its hosts, so nothing is freed: the list has names "
                        "such as '%s', and the pool such as '%s'",
                        reaping->alive[0], ledger->assignments[0].host);
    }
    for (size_t i = 0; i < count && status == EX_OK; i++) {
        if (reaping->dry_run)
            print_freed(ledger, "would free", ledger->shape.size, &gone[i]);
        else
            status = reap_block(ledger, &gone[i]);
    }
    free(gone);
    return status;
}
