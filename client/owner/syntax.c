#include "owner/syntax.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "util/prefix.h"

/* Lists of words, each between blanks. After a keyword, a command may still begin. */
static const char keywords[] = " ! { do elif else if then time until while builtin command exec "
                               "export local readonly typeset ";
static const char run_other_code[] = " alias autoload emulate eval source ";
static const char run_their_arguments[] =
    " [[ coproc for foreach function nocorrect noglob repeat select ";
static const char never_call_getname[] =
    " basename cat cut date dirname echo head hostname ls nproc "
    "printf pwd seq tail tr uname wc whoami ";

enum { SCRIPT_SIZE_MAX = 1 << 20, DEPTH_MAX = 32, FILES_MAX = 64 };

/* What is known of the commands in a substitution. Combined with |. */
enum { MAY_CALL_GETNAME = 1, MENTIONS_GETNAME = 2 };

/* A simple command, as far as it has been read. */
struct command {
    int substitutions;
    bool named;  /* it is more than assignments */
    bool prefix; /* its name may be followed by a further command, as in `command -p eval` */
    bool redirected;
    bool may_fork; /* a shell may fork before it runs one of the substitutions */
};

// NOLINTBEGIN(misc-no-recursion): substitutions nest, and DEPTH_MAX bounds that
static int read_commands(struct reader *reader, char end);

static bool listed(const char *list, const char *word)
{
    char padded[WORD_SIZE + 2];

    snprintf(padded, sizeof(padded), " %s ", word);
    return strstr(list, padded) != NULL;
}

/* Moves past text that is not read as commands. A shell may still run it, as it does for trap. */
static void skip(struct reader *reader, size_t length)
{
    for (; length > 0 && *reader->at != '\0'; length--, reader->at++)
        reader->doubt |=
            *reader->at == '`' || starts_with(reader->at, "$(") || starts_with(reader->at, "${ ");
}

/* Returns false if no substitution or arithmetic starts here. */
static bool read_substitution(struct reader *reader, int *known)
{
    const char *at = reader->at;

    if (starts_with(at, "$((") && strstr(at, "))") != NULL) {
        reader->at++;
        skip(reader, (size_t)(strstr(at, "))") + 1 - at));
    } else if (*at == '`' || starts_with(at, "$(")) {
        reader->at += *at == '`' ? 1 : 2;
        *known |= read_commands(reader, *at == '`' ? '`' : ')');
    }
    /* ${|f;} and ${(e)x} run code, and $'\'' does not end where it seems to. */
    reader->doubt |= starts_with(at, "${|") || starts_with(at, "${(") ||
                     (starts_with(at, "$'") && strstr(at, "\\'") != NULL);
    return reader->at != at;
}

/* Copies the start of a word, without quotes and substitutions. Returns what is known of those. */
static int read_word(struct reader *reader, char word[WORD_SIZE])
{
    int substitutions = 0;
    int braces = 0;
    char quote = '\0';

    memset(word, 0, WORD_SIZE);
    for (const char *at; *(at = reader->at) != '\0';) {
        if (quote == '\0' && braces == 0 && (strchr(" \t\n;&|<>()", *at) || *at == reader->end))
            break;
        if (*at == quote || (quote == '\0' && strchr("\"'", *at))) {
            quote = (char)(quote == '\0' ? *at : '\0');
            reader->at++;
            continue;
        }
        if (quote != '\'') {
            if (read_substitution(reader, &substitutions))
                continue;
            braces += starts_with(at, "${") - (*at == '}' && braces > 0);
            reader->at += *at == '\\';
        }
        if (strlen(word) + 1 < WORD_SIZE && *reader->at != '\n')
            word[strlen(word)] = *reader->at;
        skip(reader, 1);
    }
    return substitutions;
}

static void skip_here_document(struct reader *reader)
{
    while (reader->terminator[0] != '\0' && *reader->at != '\0') {
        reader->at += strspn(reader->at, "\t");

        size_t length = strcspn(reader->at, "\n");

        if (length == strlen(reader->terminator) && starts_with(reader->at, reader->terminator))
            reader->terminator[0] = '\0';
        skip(reader, length + 1);
    }
    reader->doubt |= reader->terminator[0] != '\0';
}

static void read_redirection(struct reader *reader)
{
    bool here_document = strspn(reader->at, "<") == 2;

    reader->at += strspn(reader->at, "<>&|-");
    if (*reader->at == '(') {
        reader->at++;
        reader->doubt |= read_commands(reader, ')') != 0;
    } else if (here_document) {
        reader->doubt |= reader->terminator[0] != '\0';
        reader->at += strspn(reader->at, " \t");
        read_word(reader, reader->terminator);
    }
}

/* Reads the file of `. FILE`, if FILE is a plain path or starts with "$(dirname "$0")/. */
static void read_sourced(struct reader *reader)
{
    static const char beside_script[] = "\"$(dirname \"$0\")/";
    const char *word = reader->at + strspn(reader->at, " \t");
    const char *resume = reader->at;
    bool assigns = reader->assigns;
    bool beside = starts_with(word, beside_script);
    char path[PATH_MAX];

    word += beside ? strlen(beside_script) : *word == '"';

    int length = (int)strcspn(word, " \t\n;&|<>()\"'\\$`*?[{~");
    int directory = beside ? (int)(basename(reader->script) - reader->script) : 0;
    const char *after = word + length + (word[length] == '"');

    snprintf(path, sizeof(path), "%.*s%.*s", directory, reader->script, length, word);
    reader->uses_directory |= path[0] != '/';
    /* A path with no slash is looked up in PATH, and /dev/stdin is another file for us. */
    if (!strchr(" \t\n;&|", *after) || !strchr(path, '/') || starts_with(path, "/dev/") ||
        starts_with(path, "/proc/") || !syntax_read_file(reader, path))
        reader->doubt = true;
    reader->at = resume;
    reader->assigns = assigns;
}

/* Reads a word of a simple command. Returns what that shows of the command. */
static int read_argument(struct reader *reader, struct command *command)
{
    char word[WORD_SIZE];
    bool assignment = reader->at[strcspn(reader->at, "=$`\"'\\/ \t\n;&|<>()")] == '=';
    int substitutions = read_word(reader, word);
    int known = substitutions | (strstr(word, "getname") != NULL ? MENTIONS_GETNAME : 0);

    command->substitutions |= substitutions;
    command->may_fork |= substitutions != 0 && command->redirected;
    reader->changes_directory |= listed(" cd chdir pushd ", word);
    if (!command->named && listed(" . source ", word))
        read_sourced(reader);
    else if (command->named && !command->prefix)
        reader->passes_eval |= listed(run_other_code, word);
    else
        reader->doubt |= listed(run_other_code, word);
    if (command->named || assignment || listed(keywords, word))
        return known;
    /* Any assignments so far are for the environment of this command. */
    command->may_fork |= command->substitutions != 0;
    command->named = true;
    command->prefix = word[0] == '-' || listed(run_their_arguments, word) || command->redirected;
    reader->runs_arguments |= word[0] == '$' && strpbrk(word, "@*123456789") != NULL;

    bool harmless = listed(never_call_getname, word);

    /* A pattern of `case` would seem to end a substitution, and a function may have any name. */
    reader->doubt |= (strcmp(word, "case") == 0 && reader->end != '\0') ||
                     (harmless && reader->at[strspn(reader->at, " \t")] == '(');
    return known | (harmless ? 0 : MAY_CALL_GETNAME);
}

/* Judges a command, and moves past the operator after it. Returns the start of the next command. */
static struct command end_command(struct reader *reader, struct command command)
{
    bool mentions_getname = (command.substitutions & MENTIONS_GETNAME) != 0;
    bool plain = !command.named && !command.redirected;
    bool newline = *reader->at == '\n';
    bool pipe = *reader->at == '|' && !starts_with(reader->at, "||");

    reader->assigns |= plain && mentions_getname;
    reader->doubt |=
        !plain && (mentions_getname || (command.substitutions && (command.may_fork || pipe)));
    reader->at +=
        starts_with(reader->at, "||") || starts_with(reader->at, "|&") ? 2 : *reader->at != '\0';
    if (newline)
        skip_here_document(reader);
    return (struct command){.may_fork = pipe || (newline && plain && command.may_fork)};
}

/* Reads up to and past `end`, which closes a substitution or is NUL. Returns what is known. */
static int read_commands(struct reader *reader, char end)
{
    struct command command = {0};
    char outer_end = reader->end;
    int known = 0;

    reader->end = end;
    reader->doubt |= ++reader->depth > DEPTH_MAX;
    for (int groups = 0; reader->depth <= DEPTH_MAX;) {
        char c = *reader->at;

        if (c == ' ' || c == '\t' || starts_with(reader->at, "\\\n")) {
            reader->at += c == '\\' ? 2 : 1;
        } else if (c == '#') {
            reader->at += strcspn(reader->at, "\n");
        } else if (c == '<' || c == '>' || starts_with(reader->at, "&>")) {
            command.redirected = true;
            read_redirection(reader);
        } else if (c != end && strchr("\n;&|()", c) == NULL) {
            known |= read_argument(reader, &command);
        } else {
            command = end_command(reader, command);
            reader->doubt |= c == '\0' && end != '\0';
            if (c == '\0' || (c == end && groups <= 0))
                break;
            groups += (c == '(') - (c == ')');
        }
    }
    reader->end = outer_end;
    reader->depth--;
    return known;
}

bool syntax_read_file(struct reader *reader, const char *path)
{
    struct stat status;
    bool fits = stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
                status.st_size <= SCRIPT_SIZE_MAX && ++reader->files <= FILES_MAX;
    FILE *file = fits ? fopen(path, "re") : NULL;
    char *text = NULL;
    size_t size = 0;

    if (file == NULL)
        return false;
    while (getdelim(&text, &size, '\0', file) > 0) {
        reader->at = text;
        read_commands(reader, '\0');
    }
    free(text);
    fclose(file);
    return true;
}
// NOLINTEND(misc-no-recursion)
