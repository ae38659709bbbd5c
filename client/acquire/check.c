#include "acquire/check.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sysexits.h>
#include <unistd.h>

#include "child/capture.h"
#include "child/exit_status.h"
#include "gpu/usage.h"
#include "internal.h"
#include "os/wait.h"
#include "output/alias.h"
#include "output/items.h"
#include "output/report.h"
#include "protocol/check.h"

enum {
    CHECK_LIMIT_S = 10,
    /* Shorter than the library's interval between retries, so that a retry has a new reading. */
    READING_LIFETIME_MS = 500,
    /* How long nvidia-smi may take after --timeout, to name the outsider in the last message. */
    LAST_READING_MS = 2000,
    /* Checks follow each other at once, so a longer gap means that getname was stopped. */
    GAP_LIMIT_MS = 3000,
    REFUSED_NAMED = 8,
};

enum check_result { CHECK_PASSED, CHECK_FAILED, CHECK_OUT_OF_TIME };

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
    for (int i = 0; i < options->variable_count; i++)
        fprintf(out, " %s", options->variables[i]);
    for (char **entry = environ; *entry != NULL; entry++) {
        size_t length = strcspn(*entry, "=");
        bool ours = strncmp(*entry, "GETNAME=", length + 1) == 0 ||
                    strncmp(*entry, "GETNAME_INDEX=", length + 1) == 0;

        if (!ours && mentions(options->check, *entry, length))
            fprintf(out, " %zu:%s", strlen(*entry), *entry);
    }
}

/* Inside a job, the processes on its GPUs are the job's own, so only --min-free is tested. */
static bool tests_gpus(const struct options *options)
{
    return options->gpu.given && (!options->gpu.inside_job || options->gpu.min_free >= 0);
}

char *check_identity(const struct options *options)
{
    struct strbuf identity;

    if (options->check == NULL && !tests_gpus(options))
        return NULL;
    strbuf_begin(&identity);
    if (tests_gpus(options)) {
        /* Which processes nvidia-smi shows depends on the PID namespace. */
        fprintf(identity.out, "nvidia-smi %" PRId64, options->gpu.min_free);
        print_file_identity(identity.out, "/proc/self/ns/pid");
    }
    if (options->check != NULL)
        print_command_identity(identity.out, options);
    return strbuf_end(&identity);
}

/* Returns false if the deadline came first. */
static bool read_gpus(struct checker *checker, int64_t deadline)
{
    if (!smi_read_gpus(&checker->reading, deadline) ||
        !smi_read_processes(&checker->reading, deadline))
        return false;
    checker->reading_expires = gn_clock_ms() + READING_LIFETIME_MS;
    return true;
}

void check_expire_reading(struct checker *checker)
{
    checker->reading_expires = 0;
}

static bool has_room_or_is_idle(const struct checker *checker, const struct gpu *gpu)
{
    int64_t min_free = checker->options->gpu.min_free;

    return min_free >= 0 ? usage_has_room(&checker->reading, gpu, min_free)
                         : !usage_busy(&checker->reading, gpu);
}

/* What runs on a GPU that has holders is taken to be theirs. */
static bool joins_holders(const struct checker *checker, const struct getname *handle, int index)
{
    return checker->options->gpu.min_free < 0 && getname_other_holders(handle, index) > 0;
}

static enum check_result check_gpu(struct checker *checker, const struct getname *handle, int index)
{
    const char *uuid = getname_value(handle, index);
    bool had_holders = joins_holders(checker, handle, index);

    if (checker->reading_expires == 0 && !read_gpus(checker, checker->deadline))
        return CHECK_OUT_OF_TIME;

    const struct gpu *gpu = smi_find_uuid(&checker->reading, uuid);
    char *index_for_job = alias_apply(uuid);

    if (gpu == NULL || strcmp(gpu->index, index_for_job) != 0)
        fail(EX_UNAVAILABLE, "GPU %s is lost, or the GPUs have been renumbered", index_for_job);
    free(index_for_job);
    if (gpu->mode != GPU_WHOLE)
        return CHECK_FAILED;
    /* Sharers may have left or arrived while nvidia-smi ran, so they are counted twice. */
    if (has_room_or_is_idle(checker, gpu) || had_holders || joins_holders(checker, handle, index))
        return CHECK_PASSED;
    return CHECK_FAILED;
}

static char *assignment(const char *variable, const char *value)
{
    struct strbuf text;

    fprintf(strbuf_begin(&text), "%s=%s", variable, value);
    return strbuf_end(&text);
}

/* Runs the check with the variables that the command would get for this one value. */
static struct capture *run_command(const struct options *options, const struct getname *handle,
                                   int index, int64_t deadline)
{
    /* The option's text is in main()'s argv, which capture_run() does not allow. */
    char *script = must_have(strdup(options->check));
    const char *argv[] = {"/bin/sh", "-c", "--", script, NULL};
    char *environment[sizeof(options->variables) / sizeof(options->variables[0]) + 3] = {0};
    char *value = alias_apply(getname_value(handle, index));
    char name[sizeof("-2147483648")];

    snprintf(name, sizeof(name), "%d", getname_name(handle, index));
    environment[0] = assignment("GETNAME", value);
    environment[1] = assignment("GETNAME_INDEX", name);
    for (int i = 0; i < options->variable_count; i++)
        environment[2 + i] = assignment(options->variables[i], value);

    struct capture *capture;
    int error = capture_run(&capture, &(struct capture_program){argv, environment, deadline});

    if (error < 0)
        fail(EX_OSERR, "cannot run --check: %s", capture_strerror(error));
    for (char **entry = environment; *entry != NULL; entry++)
        free(*entry);
    free(value);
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
    enum check_result result =
        tests_gpus(checker->options) ? check_gpu(checker, handle, index) : CHECK_PASSED;

    if (result == CHECK_PASSED && checker->options->check != NULL)
        result = check_by_command(checker, handle, index);
    return result;
}

bool check_values(struct checker *checker, struct getname *handle, int count)
{
    capture_longest_gap_ms(); /* The wait for the values does not count as a gap. */
    if (gn_clock_ms() >= checker->reading_expires)
        check_expire_reading(checker);
    for (int i = 0; i < count; i++) {
        const char *value = getname_value(handle, i);
        enum check_result result = check_value(checker, handle, i);

        if (result == CHECK_OUT_OF_TIME) {
            if (!items_contain(&checker->failed, value))
                checker->unfinished = show_brief(value);
            return false;
        }
        if (capture_longest_gap_ms() > GAP_LIMIT_MS) {
            check_expire_reading(checker);
            gn_check_forget_passes(&handle->want);
            return true;
        }
        if (result == CHECK_FAILED) {
            items_add_once(&checker->failed, value);
            getname_refuse(handle, i);
        }
    }
    return true;
}

/* The GPU with this UUID, if the latest reading shows that others use it. Otherwise NULL. */
static const struct gpu *busy_gpu(const struct checker *checker, const char *value)
{
    const struct gpu *gpu = smi_find_uuid(&checker->reading, value);

    return gpu != NULL && gpu->mode == GPU_WHOLE && !has_room_or_is_idle(checker, gpu) ? gpu : NULL;
}

/* Whether a refusal was taken over from an earlier waiter, and our reading shows no cause. */
static bool lacks_reasons(const struct checker *checker, const struct items *refused)
{
    for (uint32_t i = 0; i < refused->count; i++) {
        if (!items_contain(&checker->failed, refused->text[i]) &&
            busy_gpu(checker, refused->text[i]) == NULL)
            return true;
    }
    return false;
}

static void print_busy_gpus(FILE *out, const struct checker *checker, const struct items *refused)
{
    int64_t min_free = checker->options->gpu.min_free;
    bool any = false;

    for (uint32_t i = 0; i < refused->count; i++) {
        const struct gpu *gpu = busy_gpu(checker, refused->text[i]);

        if (gpu == NULL)
            continue;
        any = true;
        fprintf(out, "; GPU %s ", gpu->index);
        if (min_free >= 0 && gpu->free != GPU_UNREPORTED) {
            fputs("has ", out);
            usage_print_size(out, gpu->free);
            fputs(" free (", out);
        } else {
            fputs("is busy outside the pool (", out);
        }
        usage_print(out, &checker->reading, gpu);
        fputc(')', out);
    }
    if (any && min_free < 0) {
        fputs("; to accept a GPU that others use, give --min-free, as in --min-free 8G", out);
    } else if (any) {
        fputs("; --min-free asks for ", out);
        usage_print_size(out, min_free);
    }
}

void check_print_complaint(FILE *out, const struct checker *checker)
{
    if (checker->complaint[0] != '\0')
        fprintf(out, "; the last failed check said: %s", checker->complaint);
}

static void print_failed_values(FILE *out, const struct checker *checker,
                                const struct items *refused)
{
    int failed = 0;

    for (uint32_t i = 0; i < refused->count; i++) {
        const char *value = refused->text[i];

        if (busy_gpu(checker, value) == NULL && ++failed <= REFUSED_NAMED)
            fprintf(out, "%s%s", failed == 1 ? "; " : ", ", show_brief(value).text);
    }
    if (failed > REFUSED_NAMED)
        fprintf(out, " and %d more", failed - REFUSED_NAMED);
    if (failed != 0)
        fputs(" failed the check", out);
    if (failed != 0 && checker->hung)
        fprintf(out, ", which hung and was ended after %d s", CHECK_LIMIT_S);
    if (failed != 0)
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

void check_print_refused(FILE *out, struct checker *checker, struct getname *handle)
{
    if (!tests_gpus(checker->options) && checker->options->check == NULL)
        return;

    struct items refused = list_refused(checker, handle);

    if (tests_gpus(checker->options) && lacks_reasons(checker, &refused)) {
        int64_t soon = gn_clock_ms() + LAST_READING_MS;

        read_gpus(checker, checker->deadline > soon ? checker->deadline : soon);
    }
    if (checker->unfinished.text[0] != '\0') {
        fprintf(out, "; the check of %s%s had not finished", checker->unfinished.text,
                checker->options->check == NULL ? " by nvidia-smi" : "");
    }
    print_failed_values(out, checker, &refused);
    print_busy_gpus(out, checker, &refused);
    gn_items_free(&refused);
}

void check_free(struct checker *checker)
{
    gn_items_free(&checker->failed);
    smi_free(&checker->reading);
}
