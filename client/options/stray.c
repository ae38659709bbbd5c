#include "options/stray.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sysexits.h>
#include <unistd.h>

#include "options/known.h"
#include "output/report.h"
#include "util/duration.h"

static void print_quoted(FILE *out, const char *word)
{
    bool plain = word[0] != '\0';

    for (const char *c = word; *c != '\0'; c++)
        plain = plain && (isalnum((unsigned char)*c) || strchr("%+,-./:=@_", *c) != NULL);
    fputs(plain ? " " : " '", out);
    for (const char *c = word; *c != '\0'; c++) {
        if (*c == '\'')
            fputs("'\\''", out);
        else
            fputc(*c, out);
    }
    fputs(plain ? "" : "'", out);
}

/* The command line, quoted for a shell, with `word` in place of argv[from] up to argv[to - 1]. */
static char *correct_line(char **argv, int from, int to, const char *word)
{
    struct strbuf line;

    fputs("getname", strbuf_begin(&line));
    for (int i = 1; i < from; i++)
        print_quoted(line.out, argv[i]);
    print_quoted(line.out, word);
    for (int i = to; argv[i] != NULL; i++)
        print_quoted(line.out, argv[i]);
    return strbuf_end(&line);
}

static bool is_executable(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

/* Whether the shell would find a program of this name. */
static bool is_program(const char *word)
{
    if (strchr(word, '/') != NULL)
        return is_executable(word);
    for (const char *next = getenv("PATH"); next != NULL && *next != '\0';) {
        int length = (int)strcspn(next, ":");
        char path[PATH_MAX];

        snprintf(path, sizeof(path), "%.*s/%s", length, next, word);
        if (is_executable(path))
            return true;
        next += length + (next[length] == ':');
    }
    return false;
}

/* A number, or a list or range of numbers. */
static bool is_numeric(const char *word)
{
    return word[0] != '\0' && word[strspn(word, "0123456789,.-")] == '\0';
}

/* Returns the words after the next "--", or NULL if there is no "--". */
static char **after_dashes(char **argv, int place)
{
    while (argv[place] != NULL && strcmp(argv[place], "--") != 0)
        place++;
    return argv[place] != NULL ? argv + place + 1 : NULL;
}

/* Whether argv[place] is probably the command, and lacks only the "--" before it. */
static bool starts_command(char **argv, int place)
{
    /* A command may have a "--" of its own, as in `npm test -- --watch`. */
    return after_dashes(argv, place) != NULL ? is_program(argv[place]) : !is_numeric(argv[place]);
}

/* Whether argv[place] is probably an item of a list that starts with argv[first]. */
static bool continues_list(char **argv, int first, int place)
{
    const char *comma = strchr(argv[first], ',');
    bool several_items = (comma != NULL && comma[1] != '\0') || strstr(argv[first], "..") != NULL;
    char **rest = after_dashes(argv, place);

    if (argv[place] == NULL || argv[place][0] == '-')
        return false;
    if (several_items)
        return !starts_command(argv, place);
    /* An item may be the name of a program too, as in `--values dev test prod -- ./deploy`. */
    return !is_program(argv[place]) || (rest != NULL && rest[0] != NULL && is_program(rest[0]));
}

/* The shell makes four words of `--values {0..3}`, and two of `--values 0, 1`. */
static _Noreturn void refuse_split_list(char **argv, int place)
{
    struct strbuf list;
    int end = place - 1;

    strbuf_begin(&list);
    do {
        size_t length = strlen(argv[end]);

        length -= length != 0 && argv[end][length - 1] == ',';
        if (length != 0)
            fprintf(list.out, "%s%.*s", end < place || argv[end][0] == ',' ? "" : ",", (int)length,
                    argv[end]);
        end++;
    } while (continues_list(argv, place - 1, end));

    char *line = correct_line(argv, place - 1, end, strbuf_end(&list));

    report("--values takes one word, but '%s' follows as another; join the items with commas: %s",
           argv[place], line);
    free(list.text);
    free(line);
    exit(EX_USAGE);
}

/* Whether both words are --values=ITEM, with a single item. */
static bool are_expansions(const char *first, const char *word)
{
    size_t length = strcspn(first, "=");

    return word != NULL && strncmp(first, "--v", 3) == 0 && first[length] == '=' &&
           strncmp(first, word, length + 1) == 0 && strchr(first, ',') == NULL &&
           strchr(word, ',') == NULL;
}

void stray_refuse_if_expanded(char **argv, int place)
{
    const char *first = argv[place - 1];
    struct strbuf option;
    int end = place;

    if (!are_expansions(first, argv[place]))
        return;
    fputs(first, strbuf_begin(&option));
    for (; are_expansions(first, argv[end]); end++)
        fprintf(option.out, ",%s", strchr(argv[end], '=') + 1);

    char *line = correct_line(argv, place - 1, end, strbuf_end(&option));

    report("--values is given %d times, as when the shell expands braces; give one list: %s",
           end - place + 1, line);
    free(option.text);
    free(line);
    exit(EX_USAGE);
}

/* Reports "'WORD' ADVICE: LINE", where the line has `insertion` before the word. */
static _Noreturn void refuse_with(const struct stray *stray, const char *advice,
                                  const char *insertion)
{
    char *line = correct_line(stray->argv, stray->place, stray->place, insertion);

    report("'%s' %s: %s", stray->argv[stray->place], advice, line);
    free(line);
    exit(EX_USAGE);
}

/* Exits if the word is a unit that belongs to the timeout before it, as in `--timeout 10 min`. */
static void refuse_if_unit(char **argv, int place)
{
    const char *number = argv[place - 1];
    char joined[64];
    int64_t ms;

    snprintf(joined, sizeof(joined), "%s%s", number, argv[place]);
    if (is_numeric(argv[place]) || !gn_duration_parse(joined, &ms))
        return;

    char *line = correct_line(argv, place - 1, place + 1, joined);

    report("--timeout takes one word: %s", line);
    free(line);
    exit(EX_USAGE);
}

void stray_refuse(const struct stray *stray)
{
    char **argv = stray->argv;
    const char *word = argv[stray->place];
    const char *next = argv[stray->place + 1];
    bool command = starts_command(argv, stray->place);
    char advice[128];

    if (stray->previous_key == OPTION_VALUES &&
        continues_list(argv, stray->place - 1, stray->place))
        refuse_split_list(argv, stray->place);
    if (stray->previous_key == 'w')
        refuse_if_unit(argv, stray->place);
    if (stray->previous_key == OPTION_PORT && is_numeric(word)) {
        refuse_with(stray, "follows --port, which takes no value; write",
                    strpbrk(word, ",.-") != NULL ? "--values" : "--base");
    }
    if (stray->previous_key == OPTION_GPU && is_numeric(word)) {
        refuse_with(stray,
                    "follows --gpu, which takes no value; for several GPUs use --count, and to "
                    "choose by index write",
                    "--values");
    }

    /* flock(1) takes its file in this place. */
    bool pool = !stray->pool_given && next != NULL && strcmp(next, "--") == 0 &&
                !is_numeric(word) && gn_address_word_valid(word);

    if (!pool && !command) {
        fail(EX_USAGE,
             "'%s' is no subcommand, and no option takes it as a value; see getname --help", word);
    }

    int used = snprintf(advice, sizeof(advice), "is no subcommand");

    if (stray->subcommand != NULL)
        used = snprintf(advice, sizeof(advice), "is no subcommand (did you mean '%s'?)",
                        stray->subcommand);
    snprintf(advice + used, sizeof(advice) - (size_t)used, "; to %s before it",
             pool ? "name a pool, put --pool" : "run a command, put --");
    refuse_with(stray, advice, pool ? "--pool" : "--");
}
