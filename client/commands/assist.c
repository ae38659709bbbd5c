/*
 * getname --gpu assist-python: finds and checks GPUs for the Python package (getname/_gpu.py).
 *
 * Python holds the names and waits in the queue itself, so this process takes nothing. The package
 * runs its own copy of getname, so the exchange below is private, and may change in any release.
 *
 * Each line of input is a question, and each line of output is an answer, as a JSON object. The
 * first answer comes unasked. Messages and exit statuses are those of any other call with --gpu.
 *
 *     question                   members of the answer
 *     check WAITED UUID...       results, an enum check_result for each UUID until one ends it
 *     retry POSITION
 *     explain UUID...            reasons
 *     advise
 *     confirm INDEX,...          variables
 *
 * Every answer has `failure`. It also has `request` if that is new, as it is at first.
 */
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "commands/commands.h"
#include "common/scope.h"
#include "gpu/gpu.h"
#include "os/wait.h"
#include "output/alias.h"
#include "output/items.h"
#include "output/listing.h"
#include "output/report.h"
#include "output/show.h"
#include "owner/ancestor.h"

static void print_string(const char *before, const char *text)
{
    printf("%s\"", before);
    show_text(stdout, text, TEXT_JSON);
    putchar('"');
}

static void print_request(const struct options *options)
{
    const struct request *request = &options->request;

    printf("\"request\": {\"pool\": \"%s\", \"flags\": %u, \"count\": %d, \"share\": %d, \"part\": "
           "%d, \"identity\": \"%s\", \"items\": [",
           options->address.pool, scope_flags(&options->address.scope), request->count,
           request->share, request->part, options->implied_check->identity);
    for (uint32_t i = 0; i < request->items.count; i++) {
        char *shown = alias_apply(request->items.text[i]);

        print_string(i == 0 ? "[" : ", [", request->items.text[i]);
        print_string(", ", shown);
        printf(", %d]", request->parts != NULL ? request->parts[i] : 0);
        free(shown);
    }
    fputs("]}, ", stdout);
}

/* Returns whether the request is new. */
static bool answer_check(const struct implied_check *check, const struct items *words,
                         int64_t deadline)
{
    enum check_result result = CHECK_PASSED;

    check->begin(strcmp(words->text[0], "1") == 0);
    fputs("\"results\": [", stdout);
    for (uint32_t i = 1; i < words->count && result < CHECK_OUT_OF_TIME; i++) {
        result = check->run(words->text[i], deadline);
        printf("%s%d", i == 1 ? "" : ", ", result);
    }
    fputs("], ", stdout);
    return result == CHECK_NEW_REQUEST;
}

static void answer_explain(const struct implied_check *check, const struct items *refused,
                           int64_t deadline)
{
    struct items unexplained = {0};
    char *reasons = check->explain(refused, &(struct items){0}, &unexplained, deadline);

    print_string("\"reasons\": ", reasons);
    fputs(", ", stdout);
    free(reasons);
    gn_items_free(&unexplained);
}

/* As blockers_advise() does. Python's own slots do not count, since other threads may end them. */
static void advise(const struct options *options)
{
    const struct request *request = &options->request;
    struct getname_list *list = NULL;
    struct items held = {0};
    pid_t holder = 0;

    getname_list_open(&list, options->address.pool, scope_flags(&options->address.scope));

    struct listing pool = listing_read(list);

    for (uint32_t i = 0; i < pool.holders; i++) {
        const struct getname_entry *entry = pool.entries[i];

        if (getname_entry_part(entry) == GETNAME_WHOLE &&
            ancestor_depth(getname_entry_pid(entry)) > 1 &&
            items_contain(&request->items, getname_entry_value(entry))) {
            items_add_once(&held, getname_entry_value(entry));
            holder = getname_entry_pid(entry);
        }
    }
    if (held.count != 0 && request->items.count - held.count < request_number_wanted(request, 0)) {
        report("this wait may never end: it needs a GPU that an ancestor, PID %d, holds; only the "
               "GPUs of a job that 'getname --gpu' has started are divided among its processes",
               holder);
    }
    gn_items_free(&held);
    listing_close(&pool);
}

static void answer_confirm(const struct options *options, const char *indexes)
{
    struct items variables = {0};

    gpu_confirm(options, indexes);
    options->implied_check->add_variables(&variables, indexes);
    for (uint32_t i = 0; i < variables.count; i++)
        print_string(i == 0 ? "\"variables\": [" : ", ", variables.text[i]);
    fputs("], ", stdout);
    gn_items_free(&variables);
}

/* Returns whether the request is new. */
static bool answer(const struct options *options, char *line, int64_t deadline)
{
    const struct implied_check *check = options->implied_check;
    const char *question = strsep(&line, " \n");
    struct items words = {0};
    bool rewritten = false;

    for (const char *word; (word = strsep(&line, " \n")) != NULL && word[0] != '\0';)
        items_add(&words, word);
    if (strcmp(question, "explain") == 0)
        answer_explain(check, &words, deadline);
    else if (strcmp(question, "advise") == 0)
        advise(options);
    else if (strcmp(question, "check") == 0 && words.count > 1)
        rewritten = answer_check(check, &words, deadline);
    else if (strcmp(question, "retry") == 0 && words.count == 1)
        rewritten = check->retry((int)strtol(words.text[0], NULL, 10), deadline);
    else if (strcmp(question, "confirm") == 0 && words.count == 1)
        answer_confirm(options, words.text[0]);
    else
        fail(EX_USAGE, "cannot answer '%s'", question);
    gn_items_free(&words);
    return rewritten;
}

int action_assist(const struct options *options)
{
    int64_t deadline = options_deadline(options, gn_clock_ms());
    char *line = NULL;
    size_t size = 0;

    if (options->implied_check == NULL)
        fail(EX_USAGE, "assist-python is only for the Python package");
    putchar('{');
    for (bool rewritten = true;; rewritten = answer(options, line, deadline)) {
        const char *failure = options->implied_check->failure();

        if (rewritten)
            print_request(options);
        print_string("\"failure\": ", failure != NULL ? failure : "");
        puts("}");
        if (fflush(stdout) != 0 || getline(&line, &size, stdin) < 0)
            break;
        putchar('{');
    }
    free(line);
    return EX_OK;
}
