#include "keep/state.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>
#include <unistd.h>

#include "output/report.h"
#include "util/hash.h"
#include "util/prefix.h"

#define HEADING "getname kept values "

enum { STATE_VERSION = 1, END_SIZE = sizeof("end 0123456789abcdef\n") };

void numbered_set(struct numbered_list *list, uint32_t index, int number, const char *text)
{
    char *copy = must_have(strdup(text));

    if (index < list->count)
        free(list->list[index].text);
    else
        list->list = must_have(reallocarray(list->list, ++list->count, sizeof(*list->list)));
    list->list[index] = (struct numbered){number, copy};
}

const struct numbered *numbered_find(const struct numbered_list *list, const char *text)
{
    for (uint32_t i = 0; i < list->count; i++) {
        if (strcmp(list->list[i].text, text) == 0)
            return &list->list[i];
    }
    return NULL;
}

static void numbered_free(struct numbered_list *list)
{
    for (uint32_t i = 0; i < list->count; i++)
        free(list->list[i].text);
    free(list->list);
}

struct kept_path *state_find(const struct state *state, const char *path)
{
    for (uint32_t i = 0; i < state->count; i++) {
        if (strcmp(state->paths[i].path, path) == 0)
            return &state->paths[i];
    }
    return NULL;
}

struct kept_path *state_add(struct state *state, const char *path, const char *place)
{
    state->paths = must_have(reallocarray(state->paths, state->count + 1, sizeof(*state->paths)));
    state->paths[state->count] =
        (struct kept_path){.path = must_have(strdup(path)), .place = must_have(strdup(place))};
    return &state->paths[state->count++];
}

void state_remove(struct state *state, struct kept_path *kept)
{
    free(kept->path);
    free(kept->place);
    numbered_free(&kept->values);
    numbered_free(&kept->variables);
    *kept = state->paths[--state->count];
}

void state_free(struct state *state)
{
    while (state->count != 0)
        state_remove(state, &state->paths[state->count - 1]);
    free(state->paths);
    state->paths = NULL;
}

static void print_line(FILE *out, const char *text)
{
    for (; *text != '\0'; text++) {
        if (*text == '\n' || *text == '%')
            fprintf(out, "%%%02X", *text);
        else
            fputc(*text, out);
    }
    fputc('\n', out);
}

static char *unescape(char *text)
{
    char *to = text;

    for (const char *from = text; *from != '\0'; from++) {
        bool newline = starts_with(from, "%0A");

        *to++ = (char)(newline ? '\n' : *from);
        from += newline || starts_with(from, "%25") ? strlen("0A") : 0;
    }
    *to = '\0';
    return text;
}

static void print_list(FILE *out, const char *word, const struct numbered_list *list)
{
    for (uint32_t i = 0; i < list->count; i++) {
        fprintf(out, "%s %d ", word, list->list[i].number);
        print_line(out, list->list[i].text);
    }
}

/* The line that ends a file with this text before it. */
static void make_end(char end[END_SIZE], const char *text)
{
    snprintf(end, END_SIZE, "end %016" PRIx64 "\n", gn_hash_fnv1a(text));
}

/* Returns the lines before the end, to free(). */
static char *spell(const struct state *state)
{
    struct strbuf text;

    fprintf(strbuf_begin(&text), HEADING "%d\n", STATE_VERSION);
    for (uint32_t i = 0; i < state->count; i++) {
        const struct kept_path *kept = &state->paths[i];

        if (kept->values.count == 0)
            continue;
        fprintf(text.out, "path %s ", kept->place[0] != '\0' ? kept->place : "-");
        print_line(text.out, kept->path);
        print_list(text.out, "value", &kept->values);
        print_list(text.out, "variable", &kept->variables);
    }
    return strbuf_end(&text);
}

/* Without this, a power cut could undo the renaming. Some file systems cannot, and need not. */
static void flush_directory_of(char *file)
{
    int fd = open(dirname(file), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
}

int state_write(const struct state *state, const char *file)
{
    char *text = spell(state);
    char end[END_SIZE];
    char *draft = must_format("%s.new", file);

    make_end(end, text);

    FILE *out = fopen(draft, "we");
    int error = out == NULL || fprintf(out, "%s%s", text, end) < 0 || fflush(out) != 0 ||
                        fsync(fileno(out)) < 0
                    ? errno
                    : 0;

    if ((out != NULL && fclose(out) != 0 && error == 0) || (error == 0 && rename(draft, file) < 0))
        error = errno;
    if (error != 0)
        unlink(draft);
    else
        flush_directory_of(draft);
    free(draft);
    free(text);
    return error;
}

static bool parse_line(struct state *state, char *line)
{
    const char *word = strsep(&line, " ");
    const char *field = strsep(&line, " ");
    char *end;

    if (line == NULL || line[0] == '\0')
        return false;
    if (strcmp(word, "path") == 0) {
        state_add(state, unescape(line), strcmp(field, "-") != 0 ? field : "");
        return line[0] == '/';
    }

    long number = strtol(field, &end, 10);
    bool is_value = strcmp(word, "value") == 0;

    if (state->count == 0 || *end != '\0' || number < 0 || number > INT_MAX ||
        (!is_value && strcmp(word, "variable") != 0))
        return false;

    struct kept_path *kept = &state->paths[state->count - 1];
    struct numbered_list *list = is_value ? &kept->values : &kept->variables;

    numbered_set(list, list->count, (int)number, unescape(line));
    return true;
}

static bool parse(struct state *state, char *text, size_t length)
{
    char found[END_SIZE];
    char expected[END_SIZE];

    if (length < END_SIZE || strlen(text) != length || !starts_with(text, HEADING "1\n"))
        return false;
    memcpy(found, text + length + 1 - END_SIZE, END_SIZE);
    text[length + 1 - END_SIZE] = '\0';
    make_end(expected, text);
    if (strcmp(found, expected) != 0)
        return false;
    for (strsep(&text, "\n"); text != NULL && text[0] != '\0';) {
        if (!parse_line(state, strsep(&text, "\n")))
            return false;
    }
    return true;
}

struct state state_read(const char *file)
{
    struct state state = {0};
    FILE *in = fopen(file, "re");
    char *text = NULL;
    size_t size = 0;

    if (in == NULL && errno == ENOENT)
        return state;

    /* A whole file has no NUL, so this reads all of it. */
    ssize_t length = in != NULL ? getdelim(&text, &size, '\0', in) : -1;

    if (in == NULL || ferror(in))
        fail(EX_IOERR, "cannot read the kept values in %s: %s", file, strerror(errno));
    fclose(in);
    if (length > 0 && starts_with(text, HEADING) &&
        strtol(text + strlen(HEADING), NULL, 10) > STATE_VERSION)
        fail(EX_DATAERR, "the kept values in %s were written by a newer release; upgrade getname",
             file);
    if (length <= 0 || !parse(&state, text, (size_t)length)) {
        fail(EX_DATAERR,
             "the kept values in %s are damaged; restore that file, or move it away, and each path "
             "then gets what the pool still has for it, or else new values",
             file);
    }
    free(text);
    return state;
}
