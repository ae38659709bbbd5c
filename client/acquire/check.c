#include "acquire/check.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sysexits.h>
#include <unistd.h>

#include "acquire/environment.h"
#include "child/capture.h"
#include "child/exit_status.h"
#include "common/debug.h"
#include "os/wait.h"
#include "output/items.h"
#include "output/report.h"

enum { CHECK_LIMIT_S = 10, REFUSED_NAMED = 8 };

static bool is_word_character(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}

/* Whether the text has the first `length` bytes of `word` as a whole word. */
static bool mentions(const char *text, const char *word, size_t length)
{
    for (const char *at = text; *at != '\0'; at++) {
        if (strncmp(at, word, length) == 0 && !is_word_character(at[length]) &&
            (at == text || !is_word_character(at[-1])))
            return true;
    }
    return false;
}

static void print_file_identity(FILE *out, const char *path)
{
    struct stat status = {0};

    stat(path, &status);
    fprintf(out, " %ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
}

/* Prints what the answers of the --check command are likely to depend on. */
static void print_command_identity(FILE *out, const struct options *options)
{
    fprintf(out, "%zu:%s %ju", strlen(options->check), options->check, (uintmax_t)geteuid());
    print_file_identity(out, ".");
    print_file_identity(out, "/proc/self/ns/mnt");
    print_file_identity(out, "/proc/self/ns/net");
    for (uint32_t i = 0; i < options->variables.count; i++) {
        const struct variable *variable = &options->variables.list[i];

        fprintf(out, " %s", variable->name);
        if (variable->text != NULL)
            fprintf(out, "=%zu:%s", strlen(variable->text), variable->text);
    }
    for (char **entry = environ; *entry != NULL; entry++) {
        size_t length = strcspn(*entry, "=");
        bool ours = strncmp(*entry, "GETNAME=", length + 1) == 0 ||
                    strncmp(*entry, "GETNAME_INDEX=", length + 1) == 0;

        if (!ours && mentions(options->check, *entry, length))
            fprintf(out, " %zu:%s", strlen(*entry), *entry);
    }
}

char *check_identity(const struct options *options)
{
    struct strbuf identity;

    if (options->check == NULL && options->implied_check == NULL)
        return NULL;
    strbuf_begin(&identity);
    if (options->implied_check != NULL)
        fputs(options->implied_check->identity, identity.out);
    if (options->check != NULL)
        print_command_identity(identity.out, options);
    return strbuf_end(&identity);
}

/* Runs the check with the variables that the command would get for this one value. */
static struct capture *run_command(const struct options *options, const struct getname *handle,
                                   int index, int64_t deadline)
{
    /* The option's text is in main()'s argv, which capture_run() does not allow. */
    char *script = must_have(strdup(options->check));
    const char *argv[] = {"/bin/sh", "-c", "--", script, NULL};
    struct taken one = {0};

    taken_add(&one, getname_name(handle, index), getname_value(handle, index));

    struct items environment = environment_for(options, &one);
    struct capture *capture;
    int error = capture_run(&capture, &(struct capture_program){argv, environment, deadline});

    if (error < 0)
        fail(EX_OSERR, "cannot run --check: %s", capture_strerror(error));
    gn_items_free(&environment);
    taken_close(&one);
    free(script);
    return capture;
}

static enum check_result check_by_command(struct checker *checker, const struct getname *handle,
                                          int index)
{
    int64_t limit = gn_clock_ms() + CHECK_LIMIT_S * INT64_C(1000);
    int64_t deadline = checker->deadline < limit ? checker->deadline : limit;
    struct capture *capture = run_command(checker->options, handle, index, deadline);
    bool timed_out = capture->timed_out;
    int status = capture->status;

    if (status == STATUS_CANNOT_EXECUTE || status == STATUS_NOT_FOUND) {
        const char *line = capture_first_line(capture);

        fail(EX_USAGE, "--check cannot be run: status %d, %s%s%.200s", status,
             status == STATUS_NOT_FOUND ? "command not found" : "command not executable",
             line[0] != '\0' ? ": " : "", line);
    }
    if (!timed_out && status != 0) {
        snprintf(checker->complaint, sizeof(checker->complaint), "%s",
                 capture->errors.length != 0 ? capture_first_line(capture) : "");
    }
    if (timed_out)
        debug("--check has run out of time for %s", getname_value(handle, index));
    else
        debug("--check gives status %d for %s", status, getname_value(handle, index));
    capture_free(capture);
    if (timed_out && deadline == checker->deadline)
        return CHECK_OUT_OF_TIME;
    if (!timed_out && status == 0)
        return CHECK_PASSED;
    checker->hung |= timed_out;
    return CHECK_FAILED;
}

static enum check_result check_value(struct checker *checker, const struct getname *handle,
                                     int index)
{
    const struct implied_check *implied = checker->options->implied_check;
    enum check_result result = implied != NULL
                                   ? implied->run(getname_value(handle, index), checker->deadline)
                                   : CHECK_PASSED;

    if (result == CHECK_PASSED && checker->options->check != NULL)
        result = check_by_command(checker, handle, index);
    return result;
}

enum check_result check_values(struct checker *checker, struct getname *handle, int count,
                               bool waited)
{
    if (checker->options->implied_check != NULL)
        checker->options->implied_check->begin(waited);
    for (int i = 0; i < count; i++) {
        const char *value = getname_value(handle, i);
        enum check_result result = check_value(checker, handle, i);

        if (result == CHECK_OUT_OF_TIME && !items_contain(&checker->failed, value))
            checker->unfinished = show_brief(value);
        if (result == CHECK_OUT_OF_TIME || result == CHECK_NEW_REQUEST)
            return result;
        if (result != CHECK_PASSED) {
            items_add_once(&checker->failed, value);
            (result == CHECK_POSTPONED ? getname_postpone : getname_refuse)(handle, i);
        }
    }
    return CHECK_PASSED;
}

bool check_is_broken(const struct options *options)
{
    return options->implied_check != NULL && options->implied_check->failure() != NULL;
}

void check_print_complaint(FILE *out, const struct checker *checker)
{
    if (checker->complaint[0] != '\0')
        fprintf(out, "; the last failed check said: %s", checker->complaint);
}

static void print_failed_values(FILE *out, const struct checker *checker,
                                const struct items *refused)
{
    if (refused->count == 0)
        return;
    for (uint32_t i = 0; i < refused->count && i < REFUSED_NAMED; i++)
        fprintf(out, "%s%s", i == 0 ? "; " : ", ", show_brief(refused->text[i]).text);
    if (refused->count > REFUSED_NAMED)
        fprintf(out, " and %u more", refused->count - REFUSED_NAMED);
    fputs(" failed the check", out);
    if (checker->hung)
        fprintf(out, ", which hung and was ended after %d s", CHECK_LIMIT_S);
    check_print_complaint(out, checker);
}

static struct items list_refused(const struct checker *checker, struct getname *handle)
{
    struct items refused = {0};
    const char *value;

    for (int i = 0; (value = getname_refused(handle, i)) != NULL; i++)
        items_add_once(&refused, value);
    /* The deadline may have come during a retry, when the library does not list the value. */
    for (int i = 0; (value = getname_value(handle, i)) != NULL; i++) {
        if (items_contain(&checker->failed, value))
            items_add_once(&refused, value);
    }
    return refused;
}

void check_print_refused(FILE *out, const struct checker *checker, struct getname *handle)
{
    const struct implied_check *implied = checker->options->implied_check;
    struct items refused = list_refused(checker, handle);
    struct items unexplained = {0};
    char *reasons = implied != NULL ? implied->explain(&refused, &checker->failed, &unexplained,
                                                       checker->deadline)
                                    : NULL;

    if (checker->unfinished.text[0] != '\0') {
        fprintf(out, "; the check of %s", checker->unfinished.text);
        if (implied != NULL && checker->options->check == NULL)
            fprintf(out, " by %s", implied->program);
        fputs(" had not finished", out);
    }
    print_failed_values(out, checker, implied != NULL ? &unexplained : &refused);
    fputs(reasons != NULL ? reasons : "", out);
    free(reasons);
    gn_items_free(&unexplained);
    gn_items_free(&refused);
}
