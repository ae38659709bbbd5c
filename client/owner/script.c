#include "owner/script.h"

#include <dirent.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "os/procfs.h"

#define BLANKS "[[:blank:]]*"
#define WORD "[[:alpha:]_][[:alnum:]_]*"
#define CALL "(\\$\\(|`)[^()`]*getname"
#define KEYWORD "(do|then|else|if|exec|local|export|readonly|typeset)[[:blank:]]"
#define COMMAND_START "(^|[;&|({]|" KEYWORD ")" BLANKS
#define COMMAND_END BLANKS "($|[;&|)}#])"
#define PROGRAM "[\"']?([^[:blank:]]*/)?getname([[:blank:];&|)}<>\"']|$)"

enum pattern { ASSIGNMENT, NO_PRINT, OTHER_CALL, HERE_DOCUMENT, PATTERNS };

static const char *const patterns[PATTERNS] = {
    [ASSIGNMENT] = COMMAND_START WORD "=\"?" CALL "[^()`]*[)`]\"?" COMMAND_END,
    /* A call that prints no name. A call that goes on in the next line mostly runs a command. */
    [NO_PRINT] =
        "(^|[;&|{]|(^|[^$])\\(|" KEYWORD ")" BLANKS "getname([[:blank:]][^;&|(`]*)?[[:blank:]]"
        "((--|release|list|status)([[:blank:]]|$)|\\\\$)",
    /* This also finds the body of a function, and `variable=getname`. */
    [OTHER_CALL] = CALL "|(" COMMAND_START "|[=)]" BLANKS ")" PROGRAM,
    [HERE_DOCUMENT] = "(^|[^<])<<-?" BLANKS "[\"'\\]?([^[:blank:]\"'<>;&|()]+)",
};

/* A shell keeps its script open at a descriptor that the script itself does not use. */
enum { FIRST_SCRIPT_FD = 10, SCRIPT_SIZE_MAX = 1 << 20, PATH_SIZE = 64 };

struct tally {
    regex_t compiled[PATTERNS];
    bool inline_substitutions; /* the shell runs $(function) without forking, as ksh93 does */
    bool assigns;
    bool calls_otherwise;
    char terminator[64]; /* of the here-document that is being read, or empty */
};

/*
 * Overwrites each match with semicolons, so that later patterns see the start of a command after
 * the match. Returns whether there was a match.
 */
static bool strike_out(const regex_t *pattern, char *line)
{
    regmatch_t match;
    bool found = false;

    while (regexec(pattern, line, 1, &match, 0) == 0) {
        memset(line + match.rm_so, ';', (size_t)(match.rm_eo - match.rm_so));
        found = true;
    }
    return found;
}

static bool has_substitution(const char *line)
{
    return strstr(line, "$(") != NULL || strchr(line, '`') != NULL || strstr(line, "${ ") != NULL;
}

static void tally_line(struct tally *tally, char *line)
{
    regmatch_t groups[3];

    line += strspn(line, " \t");
    if (tally->terminator[0] != '\0') {
        if (strcmp(line, tally->terminator) == 0)
            tally->terminator[0] = '\0';
        /* Here any substitution counts, since it may call a function that calls getname. */
        tally->calls_otherwise |= has_substitution(line);
    } else if (line[0] != '#') {
        if (regexec(&tally->compiled[HERE_DOCUMENT], line, 3, groups, 0) == 0) {
            snprintf(tally->terminator, sizeof(tally->terminator), "%.*s",
                     (int)(groups[2].rm_eo - groups[2].rm_so), line + groups[2].rm_so);
        }
        tally->assigns |= strike_out(&tally->compiled[ASSIGNMENT], line);
        strike_out(&tally->compiled[NO_PRINT], line);
        tally->calls_otherwise |= regexec(&tally->compiled[OTHER_CALL], line, 0, NULL, 0) == 0;
        /* Without a fork, the assignment in a function looks like an assignment outside it. */
        if (tally->inline_substitutions || strstr(line, "${ ") != NULL)
            tally->calls_otherwise |= has_substitution(line);
    }
}

/* A NUL ends a line too, as it does each word of a command line. */
static void tally_file(struct tally *tally, const char *path)
{
    FILE *file = fopen(path, "re");
    char *text = NULL;
    size_t size = 0;

    if (file == NULL)
        return;
    while (getdelim(&text, &size, '\0', file) > 0) {
        for (char *rest = text; rest != NULL;)
            tally_line(tally, strsep(&rest, "\n"));
    }
    free(text);
    fclose(file);
}

static void tally_open_files(struct tally *tally, int32_t shell)
{
    char path[PATH_SIZE];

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
            tally_file(tally, path);
    }
    closedir(fds);
}

bool script_only_assigns(const struct ancestor *script)
{
    struct tally tally = {.inline_substitutions = strncmp(script->program, "ksh", 3) == 0};
    int32_t shell = script->pid;
    struct procfs_stat stat;
    char path[PATH_SIZE];
    int ready = 0;

    /* A subshell closes the script's file. */
    while (gn_procfs_stat(shell, &stat) == 0 && stat.forked)
        shell = stat.parent;
    while (ready < PATTERNS && regcomp(&tally.compiled[ready], patterns[ready], REG_EXTENDED) == 0)
        ready++;
    if (ready == PATTERNS) {
        snprintf(path, sizeof(path), "/proc/%d/cmdline", shell);
        tally_file(&tally, path);
        tally_open_files(&tally, shell);
    }
    while (ready > 0)
        regfree(&tally.compiled[--ready]);
    return tally.assigns && !tally.calls_otherwise;
}
