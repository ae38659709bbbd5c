#include "owner/script.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/debug.h"

/* Lists of words, each between blanks. After a keyword, a command may still begin. */
#define KEYWORDS                                                                                   \
    " ! { do elif else if then time until while builtin command exec export local readonly "       \
    "typeset "
#define RUN_OTHER_CODE " alias autoload emulate eval source "
#define NEVER_CALL_US                                                                              \
    " basename cat cut date dirname echo head hostname ls nproc printf pwd seq tail tr uname wc "  \
    "whoami "

/* A shell keeps its script open at a descriptor that the script itself does not use. */
enum { FIRST_SCRIPT_FD = 10, SCRIPT_SIZE_MAX = 1 << 20, DEPTH_MAX = 32, WORD_SIZE = 64 };

/* What some commands may do. Combined with |. */
enum { MAY_CALL_US = 1, NAMES_US = 2 };

struct reader {
    const char *at;
    int depth;                  /* of substitutions */
    char terminator[WORD_SIZE]; /* of the here-document that starts on the next line, or empty */
    bool assigns;
    bool doubt;
};

/* A simple command, as far as it has been read. */
struct command {
    int substitutions; /* what they may do */
    bool named;        /* it is more than assignments */
    bool redirected;
    bool forks_to_expand; /* a shell may fork before it runs some substitution */
};

static int read_commands(struct reader *reader, char end);

static bool listed(const char *list, const char *word)
{
    char padded[WORD_SIZE + 2];

    snprintf(padded, sizeof(padded), " %s ", word);
    return strstr(list, padded) != NULL;
}

/* Skips text that is not read as commands now. It may be later, as the argument of trap is. */
static void skip(struct reader *reader, size_t length)
{
    reader->doubt |= memmem(reader->at, length, "$(", 2) || memmem(reader->at, length, "${ ", 3) ||
                     memchr(reader->at, '`', length);
    reader->at += length;
}

/* Copies the start of a word, without its quotes. Returns what its substitutions may do. */
// NOLINTNEXTLINE(misc-no-recursion): DEPTH_MAX bounds it
static int read_word(struct reader *reader, char end, char word[WORD_SIZE])
{
    int substitutions = 0;
    int braces = 0;
    bool quoted = false;

    memset(word, 0, WORD_SIZE);
    for (size_t length = 0; *reader->at != '\0' && !reader->doubt;) {
        const char *at = reader->at;

        if (!quoted && braces == 0 && (strchr(" \t\n;&|<>()", *at) != NULL || *at == end))
            break;
        reader->at++;
        braces += (at[0] == '$' && at[1] == '{') - (*at == '}' && braces > 0);
        /* ${ f; }, ${|f;}, ${(e)x} and $'\'' */
        reader->doubt |= (*at == '{' && braces > 0 && strchr(" \t\n|(", at[1]) != NULL) ||
                         (*at == '$' && at[1] == '\'' && !quoted && strstr(at, "\\'") != NULL);
        if (*at == '"') {
            quoted = !quoted;
        } else if (*at == '\'' && !quoted) {
            skip(reader, strcspn(reader->at, "'"));
            reader->at += *reader->at != '\0';
        } else if (strncmp(at, "$((", 3) == 0 && strstr(at, "))") != NULL) {
            skip(reader, (size_t)(strstr(at, "))") + 2 - reader->at));
        } else if (*at == '`' || (*at == '$' && at[1] == '(')) {
            reader->at += *at == '$';
            substitutions |= read_commands(reader, *at == '`' ? '`' : ')');
        } else {
            reader->doubt |= *at == '\\' && (at[1] == '`' || strncmp(at + 1, "$(", 2) == 0);
            reader->at += *at == '\\' && at[1] != '\0';
            if (length + 1 < WORD_SIZE && reader->at[-1] != '\n')
                word[length++] = reader->at[-1];
        }
    }
    return substitutions;
}

static void skip_here_document(struct reader *reader)
{
    while (reader->terminator[0] != '\0' && !reader->doubt) {
        reader->at += strspn(reader->at, "\t");

        size_t length = strcspn(reader->at, "\n");

        if (length == strlen(reader->terminator) &&
            !strncmp(reader->at, reader->terminator, length))
            reader->terminator[0] = '\0';
        else
            reader->doubt |= reader->at[length] == '\0';
        skip(reader, length + (reader->at[length] != '\0'));
    }
}

// NOLINTNEXTLINE(misc-no-recursion)
static void read_redirection(struct reader *reader, struct command *command, char end)
{
    bool here = strspn(reader->at, "<") == 2;

    command->redirected = true;
    reader->at += strspn(reader->at, "<>&|-");
    if (*reader->at == '(') {
        reader->at++;
        reader->doubt |= read_commands(reader, ')') != 0;
    } else if (here) {
        reader->doubt |= reader->terminator[0] != '\0';
        reader->at += strspn(reader->at, " \t");
        read_word(reader, end, reader->terminator);
        reader->doubt |= reader->terminator[0] == '\0';
    }
}

/* Reads a word of a simple command. Returns what that word may make the command do. */
// NOLINTNEXTLINE(misc-no-recursion)
static int read_argument(struct reader *reader, struct command *command, char end)
{
    char word[WORD_SIZE];
    bool assignment = reader->at[strcspn(reader->at, "=$`\"'\\/ \t\n;&|<>()")] == '=';
    int substitutions = read_word(reader, end, word);
    int does = strstr(word, "getname") != NULL ? NAMES_US : 0;

    command->substitutions |= substitutions;
    command->forks_to_expand |= substitutions != 0 && command->redirected;
    reader->doubt |= listed(RUN_OTHER_CODE, word);
    if (command->named || assignment || listed(KEYWORDS, word) ||
        (word[0] == '\0' && reader->at[-1] == '\n'))
        return does | substitutions;
    /* The assignments so far are for the environment of this command. */
    command->forks_to_expand |= command->substitutions != 0;
    command->named = true;

    bool harmless = listed(NEVER_CALL_US, word) && substitutions == 0;

    /* A pattern of `case` would seem to end a substitution. A function may have any name. */
    reader->doubt |= strcmp(word, ".") == 0 || (strcmp(word, "case") == 0 && end != '\0') ||
                     (harmless && reader->at[strspn(reader->at, " \t")] == '(');
    return does | (harmless ? 0 : MAY_CALL_US);
}

static void end_command(struct reader *reader, const struct command *command)
{
    bool names_us = (command->substitutions & NAMES_US) != 0;

    if (!command->named && !command->redirected)
        reader->assigns |= names_us;
    else
        reader->doubt |= names_us || (command->substitutions != 0 && command->forks_to_expand);
}

/* Reads up to and past `end`, which closes a substitution or is NUL. Returns what they may do. */
// NOLINTNEXTLINE(misc-no-recursion)
static int read_commands(struct reader *reader, char end)
{
    struct command command = {0};
    int does = 0;

    reader->doubt |= ++reader->depth > DEPTH_MAX;
    for (int groups = 0; !reader->doubt;) {
        reader->at += strspn(reader->at, " \t");

        char c = *reader->at;

        if (c == '#') {
            reader->at += strcspn(reader->at, "\n");
        } else if (c == '<' || c == '>' || strncmp(reader->at, "&>", 2) == 0) {
            read_redirection(reader, &command, end);
        } else if (c != end && strchr("\n;&|()", c) == NULL) {
            does |= read_argument(reader, &command, end);
        } else {
            bool pipe = c == '|' && reader->at[1] != '|';
            bool continues = c == '\n' && !command.named && command.forks_to_expand;

            reader->at +=
                c == '|' && strchr("|&", reader->at[1]) && reader->at[1] != '\0' ? 2 : c != '\0';
            command.forks_to_expand |= pipe;
            end_command(reader, &command);
            command = (struct command){.forks_to_expand = pipe || continues};
            if (c == '\n')
                skip_here_document(reader);
            if (c == '\0' || (c == end && groups <= 0)) {
                reader->doubt |= c != end;
                break;
            }
            groups += (c == '(') - (c == ')');
        }
    }
    reader->depth--;
    return does;
}

/* A NUL ends a text, as it does each word of a command line. */
static void read_file(struct reader *reader, const char *path)
{
    FILE *file = fopen(path, "re");
    char *text = NULL;
    size_t size = 0;

    if (file == NULL)
        return;
    while (getdelim(&text, &size, '\0', file) > 0) {
        reader->at = text;
        read_commands(reader, '\0');
    }
    free(text);
    fclose(file);
}

static void read_open_files(struct reader *reader, int32_t shell)
{
    char path[WORD_SIZE];

    snprintf(path, sizeof(path), "/proc/%d/fd", shell);

    DIR *fds = opendir(path);

    if (fds == NULL)
        return;
    for (const struct dirent *entry; (entry = readdir(fds)) != NULL;) {
        int fd = (int)strtol(entry->d_name, NULL, 10);
        struct stat link; /* the link's mode tells how the descriptor was opened */
        struct stat file;

        snprintf(path, sizeof(path), "/proc/%d/fd/%d", shell, fd);
        if (fd >= FIRST_SCRIPT_FD && lstat(path, &link) == 0 && (link.st_mode & S_IWUSR) == 0 &&
            stat(path, &file) == 0 && S_ISREG(file.st_mode) && file.st_size <= SCRIPT_SIZE_MAX)
            read_file(reader, path);
    }
    closedir(fds);
}

/* Covers the code that a shell runs before the script: its profile, and inherited functions. */
static void read_start_up(struct reader *reader, const char *program, int32_t shell)
{
    const char *home = getenv(getenv("ZDOTDIR") != NULL ? "ZDOTDIR" : "HOME");
    char text[4096];

    ancestor_describe(shell, text, sizeof(text));
    reader->doubt |= text[0] == '-';
    for (const char *word = strchr(text, ' '); word != NULL && word[1] == '-';
         word = strchr(word + 1, ' '))
        reader->doubt |= strcspn(word + 1, "il") < strcspn(word + 1, " ");
    for (char **entry = environ; strncmp(program, "bash", 4) == 0 && *entry != NULL; entry++)
        reader->doubt |=
            strncmp(*entry, "BASH_FUNC_", 10) == 0 || strncmp(*entry, "BASH_ENV=", 9) == 0;
    if (strncmp(program, "zsh", 3) == 0) {
        snprintf(text, sizeof(text), "%s/.zshenv", home != NULL ? home : "");
        read_file(reader, text);
        read_file(reader, "/etc/zshenv");
        read_file(reader, "/etc/zsh/zshenv");
    }
}

bool script_forks_only_subshells(const struct ancestor *script)
{
    struct reader reader = {0};
    int32_t shell = script->pid;
    struct procfs_stat stat;
    char path[WORD_SIZE];

    /* A subshell closes the script's file. */
    while (gn_procfs_stat(shell, &stat) == 0 && stat.forked)
        shell = stat.parent;
    read_start_up(&reader, script->program, shell);
    reader.assigns = false;
    snprintf(path, sizeof(path), "/proc/%d/cmdline", shell);
    read_file(&reader, path);
    read_open_files(&reader, shell);

    bool sure = reader.assigns && !reader.doubt;

    debug("the text of script %d %s that a fork for a single command reads the name", shell,
          sure ? "rules out" : "leaves it open");
    return sure;
}
